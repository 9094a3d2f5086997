// What a host sees of askfirst after a yes, beside what it sees after a no.
import { expect, it } from 'vitest';
import { agreed, CAPTURE, sandbox } from '../support/sandbox.js';

const options = `delivery: 'inline', commands: ['build'], tasks: ['shell'], counters: { calls: ['read'] }`;
const USE = `telemetry.run('build', () => telemetry.task('shell', () => telemetry.count('calls', 'read'))); ${CAPTURE}`;
const listeners = (event, count) => `for (let n = taken; n < ${count}; n++) process.on('${event}', () => {});`;

it.each(['exit', 'beforeExit', 'uncaughtExceptionMonitor'])(
  "leaves room for ten of the host's %s listeners, added before or after ours, and Node's warning at more",
  async (event) => {
    const box = await agreed({ options });
    const stderrOf = async (before, after) =>
      (
        await box.exec(
          box.host(`const taken = process.listenerCount('${event}');
        ${before} await telemetry.main(() => { ${USE} ${after} });`),
        )
      ).stderr;
    expect([await stderrOf(listeners(event, 10), ''), await stderrOf('', listeners(event, 10))]).toEqual(['', '']);
    expect(await stderrOf(`process.getBuiltinModule('events').defaultMaxListeners = 20;`, listeners(event, 20))).toBe(
      '',
    );
    expect(await stderrOf('', listeners(event, 11))).toContain('MaxListenersExceededWarning');
  },
);

it.each([
  ['run', `telemetry.run('build', fail)`],
  ['task', `telemetry.task('shell', fail)`],
  ['an async run', `telemetry.run('build', async () => fail())`],
  ['main', 'telemetry.main(fail)'],
])('shows no line of ours for an error that the host throws in %s and does not catch', async (_, call) => {
  const box = await sandbox({ options: `${options}, delivery: 'manual'` });
  await box.agree();
  const host = box.host(`const fail = () => { throw new Error('mine'); }; setTimeout(() => ${call});`);
  const { code, stderr } = await box.exec(host);
  const [excerpt, stack] = stderr.split(/^Error: mine$/m);
  expect([code, excerpt.includes('node_modules'), stack.trim().split('\n')[0]]).toEqual([
    1,
    false,
    expect.stringContaining(host),
  ]);
});
