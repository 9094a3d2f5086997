import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { root } from '../support/packed.mjs';
import { sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';
import { queued } from '../support/tool.js';

const DEMO = path.join(root, 'examples/demo.mjs');

/** A copy of an example beside the packed package. */
function example(box, name) {
  fs.cpSync(path.join(root, 'examples'), box.root, { recursive: true });
  return path.join(box.root, name);
}

it.each([
  ['acme.mjs', 'build --target node', 'build_finished', { target: 'node', files: '100_1k' }],
  ['commander.mjs', 'build -w', 'command_executed', { command: 'build', flags: ['watch'] }],
  ...['yargs.mjs', 'cac.mjs', 'oclif/run.js'].map((name) => [
    name,
    'b -w',
    'command_executed',
    { command: 'build', flags: ['watch'] },
  ]),
])('%s asks, reports and can be turned off', async (name, args, event, properties) => {
  const box = await sandbox();
  const tool = example(box, name);
  const session = terminal(box, node(tool, args));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  await expect.poll(() => box.server.named(event)).toMatchObject([{ properties }]);
  expect((await box.exec(tool, ['build', '--no-telemetry'])).code).toBe(0);
  expect(JSON.parse((await box.exec(tool, ['telemetry', 'off', '--json'])).stdout).reason).toBe('declined');
});

it.each(['commander.mjs', 'yargs.mjs', 'cac.mjs', 'oclif/run.js'])('%s has telemetry in its help', async (name) => {
  const box = await sandbox();
  expect((await box.exec(example(box, name), ['--help'])).stdout).toMatch(/telemetry +see or change what usage/);
});

describe.each([
  ['yargs.mjs', 'yargs.mjs', 'yargs.mjs'],
  ['oclif/run.js', 'oclif/telemetry.js', 'oclif/commands.js'],
])('%s', (name, declaration, commands) => {
  async function failureAfter(statement, args = ['build']) {
    const box = await sandbox();
    // Apart from the home folder, since a root that holds that gives no frame.
    const app = path.join(box.root, 'app');
    fs.cpSync(path.join(root, 'examples'), app, { recursive: true });
    const tool = path.join(app, name);
    const edit = (file, from, to) =>
      box.write(`app/${file}`, fs.readFileSync(path.join(app, file), 'utf8').replace(from, to));
    edit(declaration, 'commands:', `delivery: 'manual', failures: { stack: { root: '${app}' } }, commands:`);
    edit(commands, '(argv) =>', 'async (argv) =>');
    edit(commands, /\S+\('Built.'\);/, `await null; ${statement}`);
    edit(commands, '.parseAsync', '.strict().parseAsync');
    await box.exec(tool, ['telemetry', 'on']);
    const { code, stderr } = await box.exec(tool, args);
    expect(code).not.toBe(0);
    return { ...queued(box).at(-1).properties, stderr };
  }

  it('tells the code and place of a thrown error', async () => {
    const { error_code, where } = await failureAfter(`throw Object.assign(new Error('x'), { code: 'ENOENT' });`);
    expect([error_code, where[0].split(':')[0]]).toEqual(['ENOENT', commands]);
  });

  it('takes a cancelled prompt for cancelled', async () => {
    const failure = await failureAfter(`throw Object.assign(new Error('x'), { name: 'ExitPromptError' });`);
    expect(failure.outcome).toBe('cancelled');
  });

  it('still explains a usage error', async () => {
    const failure = await failureAfter('', ['build', '--nope']);
    expect(failure).toMatchObject({ outcome: 'failed', stderr: expect.stringMatching(/(Unknown|Nonexistent).*nope/) });
  });
});

it('stdio-server.mjs keeps its streams to itself, and reports its counts a day later', async () => {
  const box = await sandbox();
  const tool = example(box, 'stdio-server.mjs');
  await box.exec(tool, ['telemetry', 'on']);
  expect(await box.exec(tool, [], { input: 'search\nprivate-tool\n' })).toMatchObject({
    stdout: '{"tool":"search","ok":true}\n{"tool":"private-tool","ok":true}\n',
    stderr: '',
  });
  await box.exec(tool, [], { input: 'private-tool\n', ...box.later(25 * 3_600_000) });
  await expect
    .poll(() => box.server.named('heartbeat'))
    .toMatchObject([{ properties: { tool_calls_search: '1_100', tool_calls_read: '0', milestones: ['first_call'] } }]);
});

const SHOWN = [
  /The receiver got first_run, build_finished, command_executed/,
  /Dropped build_finished.*was rejected/,
  /one summary, with counts of build_finished/,
  /MADE-UP DATA.*1.4.1 is worse than 1.4.0.*It fails in [56]\d% of runs with `--force`/,
];

function expectWholeWay(box, output) {
  expect(output).toMatch(new RegExp(SHOWN.map(({ source }) => source).join('.*'), 's'));
  const page = /The whole page: (\S+)/.exec(output)[1];
  expect(fs.readFileSync(page, 'utf8')).toMatch(/made-up data.*<code>--force/s);
  expect(output.split('\n').length).toBeLessThan(56);
  expect(fs.readdirSync(box.cwd)).toEqual([path.basename(path.dirname(page))]);
  expect(box.files()).toEqual([]);
}

it('the demo shows the prompt, events, a stopped leak, a summary and the report', async () => {
  const box = await sandbox();
  box.env.TMPDIR = box.cwd;
  const session = terminal(box, node(DEMO));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  expectWholeWay(box, session.screen());
});

it('the demo shows the same without a terminal, in CI too', async () => {
  const box = await sandbox();
  const env = { CI: 'true', TMPDIR: box.cwd };
  const { code, stdout } = await box.exec('sh', ['-c', `${process.execPath} ${DEMO} 2>&1`], { env });
  expect(code).toBe(0);
  expectWholeWay(box, stdout);
});
