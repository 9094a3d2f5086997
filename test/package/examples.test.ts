import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../scripts/packed.mjs';
import { sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const DEMO = path.join(root, 'examples/demo.mjs');

/** A copy of an example beside the packed package. */
function example(box, name) {
  fs.cpSync(path.join(root, 'examples'), box.root, { recursive: true });
  return path.join(box.root, name);
}

it.each([
  ['acme.mjs', 'build --target node', 'build_finished', { target: 'node', files: '100_1k' }],
  ['commander.mjs', 'build -w', 'command_executed', { command: 'build', flags: ['watch'] }],
  ['yargs.mjs', 'build --watch', 'command_executed', { command: 'build', flags: ['watch'] }],
])('%s asks, reports and can be turned off', async (name, args, event, properties) => {
  const box = await sandbox();
  const tool = example(box, name);
  const session = terminal(box, node(tool, args));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  await expect.poll(() => box.server.named(event)).toMatchObject([{ properties }]);
  expect(JSON.parse((await box.exec(tool, ['telemetry', 'off', '--json'])).stdout).reason).toBe('declined');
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

const SHOWN = /The receiver got:.*"build_finished".*Dropped build_finished.*Telemetry is on.*1 rejected/s;

it('the demo shows the prompt, the event, a stopped leak and the status', async () => {
  const box = await sandbox();
  const session = terminal(box, node(DEMO));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  expect(session.screen()).toMatch(SHOWN);
  expect(box.files()).toEqual([]);
});

it('the demo shows the same without a terminal, in CI too', async () => {
  const box = await sandbox();
  const { code, stdout } = await box.exec('sh', ['-c', `${process.execPath} ${DEMO} 2>&1`], { env: { CI: 'true' } });
  expect([code, stdout]).toEqual([0, expect.stringMatching(SHOWN)]);
});
