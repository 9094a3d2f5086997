import fs from 'node:fs';
import { expect, it } from 'vitest';
import { agreed, FLUSH, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';
import { queued, runsOf, tool } from '../support/tool.js';

const options = `delivery: 'manual', commands: ['dev', 'serve', 'build'],
  events: { command_executed: { fields: { hot: field.boolean() } } }`;
const WATCH = `() => { process.stdin.on('data', () => telemetry.describeRun({ command: 'serve' })); console.log('watching'); }`;

const notes = (box) => box.files().filter((file) => /\/run\.[^/]+\.jsonl$/.test(file));
const nextRun = (box, rest?) => box.exec(tool(box, '() => {}'), ['build'], rest);

async function watcher(box, action = WATCH) {
  const running = box.start(tool(box, action), ['dev']);
  await expect.poll(() => notes(box).filter((file) => file.includes(`run.${running.child.pid}-`))).toHaveLength(1);
  return running;
}

async function kill({ child, done }) {
  child.kill('SIGKILL');
  await done;
}

it('reports a watcher that was ended by Ctrl-C once, as its own version and without a duration', async () => {
  const box = await agreed({ options });
  const action = `() => { telemetry.record({ hot: true }); console.log(process.listenerCount('SIGINT')); setInterval(() => {}, 99); }`;
  const session = terminal(box, `trap true INT; ${node(tool(box, action), 'dev')}`);
  await expect.poll(() => notes(box)).toHaveLength(1);
  session.type('\x03');
  await session.sees('exit=130');
  expect(session.screen()).toMatch(/^0\n/);

  box.options += `, version: '2.0.0'`;
  await Promise.all([1, 2, 3].map(() => nextRun(box)));
  const failed = queued(box).filter(({ event }) => event === 'command_failed');
  expect(failed).toMatchObject([
    { properties: { command: 'dev', outcome: 'cancelled', hot: true, app_version: '1.4.0' } },
  ]);
  expect(failed[0].properties).not.toHaveProperty('duration_ms');
  expect(notes(box)).toEqual([]);
});

it('leaves the note of a living run alone, keeps it up to date, and removes it at a normal end', async () => {
  const box = await agreed({ options });
  const [killed, ending] = [await watcher(box), await watcher(box)];
  await nextRun(box);
  expect(runsOf(box)).toEqual(['build ok']);

  killed.child.stdin.write('\n');
  await expect.poll(() => box.snapshot().join()).toContain('"command":"serve"');
  await kill(killed);
  ending.child.stdin.end();
  await ending.done;
  expect(notes(box)).toHaveLength(1);
  await box.run(FLUSH);
  expect(box.server.accepted.map(({ properties }) => properties.command)).toEqual(['build', 'dev', 'serve']);
});

it('is not fooled by another process that has got the same id', async () => {
  const box = await agreed({ options });
  await kill(await watcher(box));
  const [note] = notes(box);
  fs.renameSync(note, note.replace(/run\.\d+/, `run.${process.pid}`));
  await nextRun(box);
  expect(runsOf(box)).toEqual(['dev cancelled', 'build ok']);
});

it.each([[['off'], ['on']], [['purge']], [['local'], ['on']], [['on', '--except', 'command_failed.hot']]])(
  'never sends a note from before %j',
  async (...commands) => {
    const box = await agreed({ options });
    await kill(await watcher(box));
    const [[note, text]] = box.snapshot().filter(([file]) => notes(box).includes(file));
    for (const args of commands) await box.telemetry(args);
    expect(notes(box)).toEqual([]);
    // Not even if it is written just after the deletion.
    fs.mkdirSync(box.data, { recursive: true });
    fs.writeFileSync(note, text);
    await nextRun(box);
    expect(runsOf(box)).toEqual(['build ok']);
  },
);

it('counts it in anonymous mode, in the week in which it ran', async () => {
  const box = await agreed({ options: `${options}, anonymous: {}` });
  await nextRun(box);
  await kill(await watcher(box));
  await nextRun(box, box.later(8 * 86_400_000));
  expect(queued(box)).toMatchObject([
    { properties: { counts: { 'command_failed:dev': { total: 1, fields: { outcome: { cancelled: 1 } } } } } },
  ]);
});

it('writes no note without a yes, in a dry run, or for a short run', async () => {
  const box = await sandbox({ options });
  const spy = `import fs from 'node:fs'; const { writeFileSync } = fs;
    fs.writeFileSync = (file, ...rest) => (/run\\./.test(file) && console.log('noted'), writeFileSync(file, ...rest));`;
  const lasting = (ms) => tool(box, `() => { setTimeout(() => {}, ${ms}); }`, spy);
  const printed = async (ms, env?) => (await box.exec(lasting(ms), ['dev', '--json'], { env })).stdout;
  expect(await printed(1300)).toBe('');
  await box.agree();
  expect(await printed(1300, { ACME_TELEMETRY_DEBUG: '1' })).toBe('');
  expect(await printed(300)).toBe('');
  expect(await printed(1300)).toBe('noted\n');
});
