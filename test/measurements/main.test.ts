import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { createTestTelemetry } from '../../src/testing/index.js';
import { root } from '../support/packed.mjs';
import { agreed, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const options = `commands: ['build', 'db migrate'], flags: ['watch'], tasks: ['shell']`;

/** A tool in which `main` alone serves the subcommand. */
const tool = (box, action, rest = '{}') =>
  box.write('main.mjs', `${box.declaration()} console.log(await telemetry.main(${action}, ${rest}));`);

it('asks, runs the tool, and reports work that goes on after it returned', async () => {
  const box = await sandbox({ options });
  const late = `() => { setTimeout(() => telemetry.task('shell', () => {}), 300); return 7; }`;
  const session = terminal(box, node(tool(box, late), 'db migrate --watch secret.sql'));
  await session.answers(QUESTION, 'y\r');
  await session.sees('7\nexit=0');
  await expect
    .poll(() => box.server.named('command_executed'))
    .toMatchObject([{ properties: { command: 'db migrate', flags: ['watch'], task_types: ['shell'] } }]);
  expect(box.server.named('command_executed')[0].properties.duration_ms).toBeGreaterThanOrEqual(290);
});

it('serves the subcommand with its exit code, and does not call the tool', async () => {
  const box = await sandbox({ options });
  const file = tool(box, `() => console.log('called')`);
  expect(await box.exec(file, ['telemetry', 'nonsense'])).toMatchObject({ code: 2, stdout: 'undefined\n' });
  expect(box.files()).toEqual([]);
});

it.each([
  ['--yes', '{}', true],
  ['--json', '{}', false],
  ['build -h', '{}', false],
  ['--help', `{ consent: { installMethod: 'apt' } }`, false],
  ['--version', '{}', false],
  ...['-y', '-v', '-wy', 'help', 'help build', '--non-interactive', '--no-input', '--ci', '--no-telemetry'].map(
    (args) => [args, '{}', false],
  ),
  ['build --interactive=false', '{}', false],
  ['-y --yes', '{}', true],
  ['build', '{ consent: { skipPersistent: true } }', true],
  ['build', `{ argv: ['--json'] }`, false],
])('does not ask for %s with %s, and stores a no: %s', async (args, rest, stored) => {
  const box = await sandbox({ options });
  await terminal(box, node(tool(box, '() => 1', rest), args)).sees('1\nexit=0');
  expect(box.files()).toEqual(stored ? [box.record] : []);
});

it.each([
  ['() => process.exit()', 0, { event: 'command_executed' }],
  ['() => { setTimeout(() => process.exit(2), 20); }', 2, { event: 'command_failed' }],
  ['() => { setTimeout(() => { process.exitCode = 4; }, 20); }', 4, { event: 'command_failed' }],
  [`() => { process.on('exit', () => { process.exitCode = 5; }); }`, 5, { event: 'command_failed' }],
  [
    `() => { process.exitCode = 5; process.on('exit', () => { process.exitCode = 0; }); }`,
    0,
    { event: 'command_executed' },
  ],
  [
    `() => { process.on('uncaughtException', () => process.exit(0)); setTimeout(() => null.x); }`,
    0,
    { event: 'command_executed' },
  ],
  ['async () => { throw new RangeError(); }', 1, { properties: { error_code: 'RangeError' } }],
  ['() => { setTimeout(() => null.x); }', 1, { properties: { error_code: 'TypeError' } }],
])('a tool that is %s exits with %i', async (action, code, event) => {
  const box = await agreed({ options });
  expect((await box.exec(tool(box, action), ['build'])).code).toBe(code);
  await expect.poll(() => box.server.accepted).toMatchObject([event]);
});

it('is reported when it returns, in a test', async () => {
  const telemetry = createTestTelemetry({ name: 'acme', version: '1.0.0', commands: ['build'] });
  await expect(telemetry.main(() => JSON.parse('{'), { argv: ['build'] })).rejects.toThrow(SyntaxError);
  expect(await telemetry.main(() => 1, { argv: [] })).toBe(1);
  expect(telemetry.sent.map(({ properties }) => [properties.command, properties.error_code])).toEqual([
    ['build', 'SyntaxError'],
    ['other', undefined],
  ]);
});

describe.each([
  ['markdownlint-cli/markdownlint.js', ['good.md'], ['bad.md']],
  ['svgo/bin/svgo.js', ['--string', '<svg><g/></svg>', '-o', '-'], ['--no-such-flag']],
])('the published %s', (entry, good, bad) => {
  it('keeps its output and exit codes, and is reported', async () => {
    const box = await agreed({ options: `commands: ['acme']` });
    fs.writeFileSync(path.join(box.cwd, 'good.md'), '# Title\n');
    fs.writeFileSync(path.join(box.cwd, 'bad.md'), '#Title');
    const original = path.join(root, 'node_modules', entry);
    const file = tool(box, `() => import('${original}')`);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('console.log', ''));
    for (const args of [good, bad]) expect(await box.exec(file, args)).toEqual(await box.exec(original, args));
    await expect
      .poll(() => box.server.accepted.map(({ event }) => event))
      .toEqual(['command_executed', 'command_failed']);
  });
});
