import { describe, expect, it } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';
import { queued, runsOf } from '../support/tool.js';

describe.each(['commander', 'commander9'])('under %s', (commander) => {
  const program = (box, parse = 'await program.parseAsync()', setUp = '') =>
    box.write(
      'program.mjs',
      `import { posthog } from 'askfirst';
      import { withTelemetry } from 'askfirst/commander';
      import { Command } from '${commander}';
      const program = new Command('acme').version('2.0.0').option('-y, --yes');
      ${setUp};
      program.command('list').alias('ls').option('-a, --all').option('--no-push').action(() => console.log('listed'));
      program.command('seed').action(() => { setTimeout(() => process.exit(1), 60); });
      program.command('deploy').requiredOption('--to <place>').action(() => {});
      program.command('guarded').hook('preAction', async () => { throw new TypeError('no'); }).action(() => {});
      program.command('soft').action(() => { process.exitCode = 2; });
      program.command('as').action(() => telemetry.describeRun({ command: 'ls', flags: ['a'] }));
      program.command('pass').allowUnknownOption().argument('[rest...]').action((rest) => console.log(rest.join()));
      program.command('release').action(async () => {
        await program.parseAsync(['ls'], { from: 'user' });
        await program.parseAsync(['ls', '--no-telemetry'], { from: 'user' });
        await program.commands[0].parseAsync([], { from: 'user' });
        throw new Error('no');
      });
      program.command('plugin', 'another program', { executableFile: '/bin/false' });
      const telemetry = withTelemetry(program, {
        delivery: 'manual', destination: posthog({ key: 'k', host: process.env.POSTHOG_HOST }),
      });
      ${parse};`,
    );

  async function agreedTo(...rest) {
    const box = await sandbox();
    const file = program(box, ...rest);
    await box.exec(program(box), ['telemetry', 'on']);
    program(box, ...rest);
    return { box, acme: (line) => box.exec(file, line.split(' ').filter(Boolean)) };
  }

  it.each([
    ['ls -a', 0, ['list ok']],
    ['seed', 1, ['seed failed']],
    ['list --bogus', 1, ['list failed']],
    ['deploy', 1, ['deploy failed']],
    ['guarded', 1, ['guarded failed']],
    ['lst', 1, ['other failed']],
    ['as', 0, ['list ok']],
    ['deploy --help', 0, []],
    ['help list', 0, []],
    ['--version', 0, []],
    ['plugin', 1, []],
    ['telemetry nonsense', 2, []],
    ['list --no-telemetry', 0, []],
    ['--no-telemetry list', 0, []],
    ['deploy --to --no-telemetry', 0, []],
    ['release', 1, ['list ok', 'list ok', 'release failed']],
  ])('acme %s ends with %i, and is %j', async (line, code, runs) => {
    const { box, acme } = await agreedTo();
    expect((await acme(line)).code).toBe(code);
    expect(runsOf(box)).toEqual(runs);
  });

  it('takes aliases and negated flags from the program, and times the work after the action', async () => {
    const { box, acme } = await agreedTo();
    for (const line of ['ls --no-push', 'as', 'seed']) await acme(line);
    const [, negated, described, seed] = queued(box).map(({ properties }) => properties);
    expect([negated.flags, described.flags]).toEqual([['no-push'], ['all']]);
    expect(seed.duration_ms).toBeGreaterThanOrEqual(59);
  });

  it('makes each parse a run of its own, where errors are thrown in place of an exit', async () => {
    const lines = ['list', 'list --help', 'list --bogus', 'list --no-telemetry', 'soft', 'list'];
    const parse = `for (const line of ${JSON.stringify(lines)}) {
      await program.parseAsync(line.split(' '), { from: 'user' }).catch(() => {});
    }`;
    const { box, acme } = await agreedTo(parse, 'program.exitOverride()');
    await acme('');
    expect(runsOf(box)).toEqual(['list ok', 'list failed', 'soft failed', 'list ok']);
  });

  it('takes the values of flags from the parser, and gives a failure its flags', async () => {
    const box = await sandbox();
    const file = box.write(
      'values.mjs',
      `import { posthog } from 'askfirst';
      import { withTelemetry } from 'askfirst/commander';
      import { Command } from '${commander}';
      const program = new Command('acme').version('2.0.0');
      program.command('new [name]').option('-f, --force-clean').option('-t, --template <name>', '', 'react')
        .hook('preAction', (command) => { if (command.opts().template === 'react' && command.args[0]) throw new Error('no'); })
        .action(({ forceClean }) => { if (forceClean) throw new Error('no'); });
      withTelemetry(program, { flagValues: { template: ['vue', 'react'] }, failures: { flags: true },
        delivery: 'manual', destination: posthog({ key: 'k', host: process.env.POSTHOG_HOST }) });
      await program.parseAsync();`,
    );
    for (const line of ['telemetry on', 'new', 'new -t mine', 'new -ftvue', 'new -t react --typo', 'new -t react x'])
      await box.exec(file, line.split(' '));
    expect(queued(box).slice(1)).toMatchObject([
      { properties: { flag_values: [] } },
      { properties: { flag_values: ['template=other'] } },
      { event: 'command_failed', properties: { flags: ['force-clean', 'template'], flag_values: ['template=vue'] } },
      // These two reach no action.
      { event: 'command_failed', properties: { flags: ['template'], flag_values: ['template=react'] } },
      { properties: { error_code: 'Error', flags: ['template'], flag_values: ['template=react'] } },
    ]);
  });

  it('is one run inside main', async () => {
    const { box, acme } = await agreedTo('await telemetry.main(() => program.parseAsync())');
    await acme('ls -a');
    expect(runsOf(box)).toEqual(['list ok']);
  });

  it('finds a no after a flag that it does not know, and leaves --no-telemetry to a command that passes it on', async () => {
    const { box, acme } = await agreedTo();
    expect((await acme('pass --no-telemetry')).stdout).toBe('--no-telemetry\n');
    expect(runsOf(box)).toEqual([]);
    expect((await acme('--verbose telemetry disable')).code).toBe(0);
    expect(box.files()).toEqual([box.record]);
  });

  it("leaves the value of a default command's option alone", async () => {
    const box = await sandbox();
    const setUp = `program.command('add', { isDefault: true }).option('--pkg <name>').argument('[state]')
      .action((state, { pkg }) => console.log(pkg, state))`;
    expect((await box.exec(program(box, undefined, setUp), ['--pkg', 'telemetry', 'on'])).stdout).toBe(
      'telemetry on\n',
    );
  });

  it('takes -y for a transient skip', async () => {
    const box = await sandbox();
    await terminal(box, node(program(box), 'list -y')).sees('listed\nexit=0');
    expect(box.files()).toEqual([]);
  });
});
