import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createTestTelemetry } from '../../src/testing/index.js';
import { agreed, FLUSH } from '../support/sandbox.js';
import { queued, tool } from '../support/tool.js';

const OPTIONS = `commands: ['build'], flags: ['force'], flagValues: { target: ['web'] }, delivery: 'manual'`;
const BOTH = `failures: { flags: true, stack: { root: new URL('app', import.meta.url) } }`;
const CRASH = `() => { throw Object.assign(new Error('/home/kim/x'), { code: 'ENOENT' }); }`;
const failureIn = (box) => queued(box).find(({ event }) => event === 'command_failed').properties;

it('tells the flags of a crash, and where it was', async () => {
  const box = await agreed({ options: `${OPTIONS}, ${BOTH}` });
  fs.mkdirSync(`${box.root}/app`);
  box.write('app/build.mjs', `\nexport default ${CRASH};`);
  const file = tool(box, 'build', `import build from './app/build.mjs';`);
  expect((await box.exec(file, ['build', '--force', '--target=web'])).code).toBe(1);
  expect(failureIn(box)).toMatchObject({ flags: ['force'], flag_values: ['target=web'], error_code: 'ENOENT' });
  expect(failureIn(box).where).toEqual(['build.mjs:2', 'other']);
});

it('tells neither under a yes that was given before they were declared', async () => {
  const box = await agreed({ options: `${OPTIONS}, failures: { flags: false }` });
  box.options += `, ${BOTH}`;
  await box.exec(tool(box, CRASH), ['build', '--force', '--target=web']);
  await box.run(FLUSH);
  const { properties } = box.server.accepted.find(({ event }) => event === 'command_failed');
  expect(Object.keys(properties).filter((key) => /flag|where|error_code/.test(key))).toEqual(['error_code']);
});

it('tells the flags of a failure by default, and other as the code of one without an error', async () => {
  const box = await agreed({ options: OPTIONS });
  await box.exec(tool(box, '() => process.exit(1)'), ['build', '--force']);
  expect(failureIn(box)).toMatchObject({ flags: ['force'], error_code: 'other' });
});

it('tells the flags of a run that was killed', async () => {
  const box = await agreed({ options: `${OPTIONS}, ${BOTH}` });
  const running = box.start(tool(box, `() => { console.log('watching'); setInterval(() => {}, 99); }`), [
    'build',
    '--force',
  ]);
  await expect.poll(() => running.stdout).toContain('watching');
  running.child.kill('SIGKILL');
  await running.done;
  await box.exec(tool(box, '() => {}'), ['build']);
  expect(failureIn(box)).toMatchObject({ outcome: 'cancelled', flags: ['force'] });
});

describe('where', () => {
  const errorAt = (...places) =>
    Object.assign(new Error('x'), { stack: ['Error: x', ...places.map((at) => `    at f (${at}:1)`)].join('\n') });

  async function sentAfter(errors, anonymous?) {
    let now = Date.UTC(2027, 0, 4);
    const options = { name: 'acme', version: '1.4.0', commands: ['build'], failures: { stack: { root: '/opt/acme' } } };
    const telemetry = createTestTelemetry({ ...options, anonymous }, { clock: () => now });
    for (const error of errors) telemetry.run('build', () => telemetry.describeRun({ outcome: 'failed', error }));
    now += anonymous ? 8 * 864e5 : 0;
    await telemetry.flush();
    return telemetry.sent.filter(({ event }) => event !== 'release_first_run').map(({ properties }) => properties);
  }
  const LEAKING = errorAt('/opt/acme/hosts/10.20.30.40/a.js:3');

  it('is all that a frame costs which the scanner stops', async () => {
    const [event] = await sentAfter([LEAKING]);
    expect([event.outcome, event.where]).toEqual(['failed', undefined]);
    const [{ counts }] = await sentAfter([LEAKING, errorAt('/opt/acme/a.js:1')], {});
    expect(counts['command_failed:build']).toMatchObject({ total: 2 });
    expect(counts['command_failed:build'].fields.where).toEqual({ 'a.js:1': 1 });
  });

  it('is counted by its innermost own frame, and only for the eight commonest', async () => {
    const lines = [...Array.from({ length: 12 }, (_, n) => n + 1), 5, 6, 7, 8, 9, 10, 11, 12];
    const errors = lines.map((line) => errorAt('/home/kim/x.js:1', `/opt/acme/a.js:${line}`, '/opt/acme/cli.js:1'));
    const [{ counts }] = await sentAfter(errors, {});
    expect(counts['command_failed:build'].fields.where).toEqual(
      Object.fromEntries(lines.slice(12).map((line) => [`a.js:${line}`, 2])),
    );
  });
});

it('counts a frame in a summary as unbounded bits', async () => {
  const box = await agreed({ options: `${OPTIONS}, anonymous: true, events: {}` });
  const codeFor = async (more) => (await box.askfirst(['docs', box.host('', more), '--max-bits=500'])).code;
  expect([await codeFor(''), await codeFor(BOTH)]).toEqual([0, 1]);
});
