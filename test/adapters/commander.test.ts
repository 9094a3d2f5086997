import { Command } from 'commander';
import { expect, it } from 'vitest';
import { withTelemetry } from '../../src/adapters/commander/index.js';
import { sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const program = (box, parse = 'await program.parseAsync()', commander = 'commander') =>
  box.write(
    'program.mjs',
    `import { posthog } from 'askfirst';
    import { withTelemetry } from 'askfirst/commander';
    import { Command } from '${commander}';
    const program = new Command('acme').version('2.0.0').option('--json').option('-y, --yes').requiredOption('--org <name>');
    program.command('db').command('migrate').alias('m').argument('[file]').option('-w, --watch').option('--no-color')
      .option('-p, --password <text>').option('--level <n>', '', '1')
      .action(function (file, flags) { console.log(this.name(), file, flags.password); });
    program.command('fail').action(async () => program.error('no', { exitCode: 3 }));
    withTelemetry(program, { destination: posthog({ key: 'k', host: process.env.POSTHOG_HOST }) });
    ${parse};`,
  );

it('asks, and then reports the command and the flags that were given, by their long names', async () => {
  const box = await sandbox();
  const session = terminal(box, node(program(box), '--org northwind db m -wphunter2 --no-color a.sql'));
  await session.answers(QUESTION, 'y\r');
  await session.sees('migrate a.sql hunter2\nexit=0');
  await expect
    .poll(() => box.server.named('command_executed'))
    .toMatchObject([
      { properties: { app_version: '2.0.0', command: 'db migrate', flags: ['no-color', 'org', 'password', 'watch'] } },
    ]);
  expect(JSON.stringify(box.server.accepted)).not.toMatch(/northwind|hunter2|a\.sql/);
  expect((await box.exec(program(box), ['--org', 'x', 'fail'])).code).toBe(3);
  await expect.poll(() => box.server.named('command_failed')).toHaveLength(1);
});

it("serves the subcommands past the program's own options, without asking or reporting", async () => {
  const box = await sandbox();
  const run = (...args) => box.exec(program(box), args);
  expect(JSON.parse((await run('telemetry', 'status', '--json')).stdout).reason).toBe('undecided');
  expect((await run('telemetry', 'off', '--help')).stdout).toContain('--why TEXT');
  expect((await run('telemetry', 'nonsense')).code).toBe(2);
  expect((await run('--help')).stdout).toContain('telemetry');
  expect(box.files()).toEqual([]);
});

it('skips for --json and --yes, and keeps a synchronous action synchronous once decided', async () => {
  const box = await sandbox();
  for (const [flag, files] of [
    ['--json', []],
    ['--yes', [box.record]],
  ]) {
    await terminal(box, node(program(box), `--org x ${flag} db migrate`)).sees('exit=0');
    expect(box.files()).toEqual(files);
  }
  const { stdout } = await box.exec(program(box, `program.parse(); console.log('after')`), [
    '--org',
    'x',
    'db',
    'migrate',
  ]);
  expect(stdout).toBe('migrate undefined undefined\nafter\n');
});

it("lets neither the program's hooks nor its options stand in the way of off", async () => {
  const box = await sandbox();
  const hooks = ['preAction', 'preSubcommand'].map((name) => `program.hook('${name}', () => program.error('Log in'));`);
  const tool = program(box, `${hooks.join('')} await program.parseAsync()`);
  const { code, stdout } = await box.exec(tool, ['--org', 'telemetry', 'telemetry', 'off', '-y', '--json']);
  expect([code, JSON.parse(stdout).reason]).toEqual([0, 'declined']);
});

it('refuses a program with no action, whose parsing a subcommand would change', () => {
  expect(() => withTelemetry(new Command('acme').version('1.0.0').argument('[file]'), {})).toThrow(
    /needs a program with.*telemetry\.main/,
  );
});

it('works with Commander 9, and names a version that it cannot serve', async () => {
  const box = await sandbox();
  const nine = program(box, undefined, 'commander9');
  expect((await box.exec(nine, ['telemetry', 'on'])).code).toBe(0);
  await box.exec(nine, ['--org', 'x', 'db', 'm', '-w']);
  await expect
    .poll(() => box.server.named('command_executed'))
    .toMatchObject([{ properties: { command: 'db migrate', flags: ['org', 'watch'] } }]);
  expect((await box.exec(program(box, undefined, 'commander8'))).stderr).toMatch(
    /needs Commander 9 or later, and got 8\.\d+\.\d+/,
  );
});
