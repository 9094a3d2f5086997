// `serve` loses no data to a wrong clock or a wrong retention, and gets its room back.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { reported, times } from '../support/report.js';
import { project, sandbox } from '../support/sandbox.js';
import { createClock, DAY_MS, eventOf, post, startServe } from '../support/serving.mjs';
import { terminal } from '../support/terminal.js';

const built = (more?) => eventOf('built', { target: 'web' }, more);

/** A receiver with 20 days of data, kept for 30, and a clock that the test sets. */
async function filled() {
  const box = await sandbox({ options: 'retentionDays: 30' });
  const { env, set: setClock } = createClock(box);
  const start = (declared = '', options = {}) => startServe(box, [box.host('', declared)], { env, ...options });
  const receiver = await start();
  await receiver.post(times(20, (daysAgo) => built({ daysAgo })));
  return { box, start, receiver, setClock };
}

it('deletes nothing while its clock is far ahead, says so, and has hosts keep their events', async () => {
  const { receiver, setClock } = await filled();
  await expect.poll(async () => (await receiver.health()).ok).toBe(true);
  setClock(400);
  expect(await receiver.post([built()])).toBe(503);
  await expect.poll(() => receiver.stderr).toContain('The data of 20 days would expire at once');
  expect(await receiver.health()).toMatchObject({ ok: false, expiryOnHold: expect.stringContaining('20 days') });
  // A second leap is no day of waiting.
  setClock(800);
  await expect.poll(() => receiver.stderr.match(/would expire/g).length).toBe(2);
  setClock(0);
  expect([await receiver.post([built()]), receiver.stored().length, (await receiver.health()).ok]).toEqual([
    200,
    21,
    true,
  ]);
});

it.each([20, 40])('answers 503 to what it would lose while its clock is %i days behind', async (days) => {
  const { receiver, setClock } = await filled();
  setClock(-days);
  expect([await receiver.post([built()]), await receiver.post([built({ daysAgo: 41 })])]).toEqual([503, 200]);
  expect(await receiver.health()).toMatchObject({ ok: false, clockBehind: expect.any(String) });
  await expect.poll(() => receiver.stderr).toContain('The clock is behind');
});

it('files an event by the reading of the clock that admitted it', async () => {
  const box = await sandbox({ options: 'retentionDays: 30' });
  // The clock falls back at the moment when the event is admitted.
  const event = built();
  const falling = `const { now } = Date, { set } = Map.prototype;
    Map.prototype.set = function (key, value) {
      if (key === '${event.uuid}') Date.now = () => now() - ${40 * DAY_MS};
      return set.call(this, key, value);
    };`;
  const env = { NODE_OPTIONS: `--import=${box.write('falling.mjs', falling)}` };
  const receiver = await startServe(box, [box.host('')], { env });
  expect(await receiver.post([event])).toBe(200);
  expect(fs.readdirSync(receiver.folder)).toContain(`${event.timestamp.slice(0, 10)}.jsonl`);
  expect(await receiver.health()).toHaveProperty('clockBehind');
});

it('takes a file that is empty, or has only erased lines, for no data', async () => {
  const box = await sandbox({ options: 'retentionDays: 30' });
  const files = { '2025-01-01': '', '2025-01-02': '\n\n', '2025-01-03': JSON.stringify(built()), '2999-01-01': '' };
  for (const [date, text] of Object.entries(files)) fs.writeFileSync(path.join(box.cwd, `${date}.jsonl`), text);
  const receiver = await startServe(box, [box.host('')], { data: box.cwd });
  expect([(await receiver.health()).ok, receiver.everything().includes('2025-01')]).toEqual([true, false]);
});

it('waits a day after a shorter retention, over a restart too', async () => {
  const { start, receiver, setClock } = await filled();
  await receiver.kill();
  await (await start('retentionDays: 7')).kill();
  setClock(0.9);
  const next = await start('retentionDays: 7');
  expect([next.stored().length, next.stderr]).toEqual([20, expect.stringContaining('--expire-now')]);
  setClock(1.001);
  await expect.poll(() => next.stored().length).toBeLessThanOrEqual(6);
  expect((await next.health()).ok).toBe(true);
});

it('does not wait under --expire-now, and deletes nothing on a start that fails', async () => {
  const { box, start, receiver } = await filled();
  await receiver.kill();
  const flags = ['--expire-now'];
  await expect(start('retentionDays: 3', { flags, port: box.server.port })).rejects.toThrow('EADDRINUSE');
  expect(receiver.stored()).toHaveLength(20);
  expect((await start('retentionDays: 3', { flags })).stored()).toHaveLength(3);
});

it('has its room back after an erasure, with all else as it was', async () => {
  const box = await sandbox();
  const receiver = await startServe(box, [box.host('')], { flags: ['--max-size', '40kB'] });
  const [flood, kept] = [built(), [built(), built()]];
  await receiver.post([kept[0], flood, kept[1]]);
  while ((await receiver.post(times(10, () => built({ distinct_id: flood.distinct_id })))) === 200);
  await box.askfirst(['erase', flood.distinct_id, '--data', receiver.folder]);
  const file = path.join(receiver.folder, `${flood.timestamp.slice(0, 10)}.jsonl`);
  await expect
    .poll(() => fs.readFileSync(file, 'utf8'))
    .toBe(kept.map((event) => `${JSON.stringify(event)}\n`).join(''));
  await expect.poll(() => receiver.post(times(10, () => built()))).toBe(200);
  expect((await receiver.health()).ok).toBe(true);
});

it('serves others while it scans a request that is much work', async () => {
  const box = await sandbox();
  const receiver = await startServe(box, [box.host('')]);
  const heavy = times(300, (n) => eventOf('built', { note: `${n} ${'\ufdfa'.repeat(200)}` }));
  let isPending = true;
  const slow = receiver.post(heavy).finally(() => (isPending = false));
  let served = 0;
  while (isPending && (await receiver.post([built()])) === 200) served++;
  expect([await slow, served > 3]).toEqual([200, true]);
});

it("passes over a volume's lost+found", async () => {
  const box = await sandbox({ unprivileged: true });
  fs.mkdirSync(path.join(box.cwd, 'lost+found'), { mode: 0 });
  fs.writeFileSync(path.join(box.cwd, '2026-01-05.jsonl'), JSON.stringify(built()));
  expect((await reported(box, '.', '--min-installs=1')).input).toMatchObject({ events: 1, unreadFiles: 0 });
  fs.rmdirSync(path.join(box.cwd, 'lost+found'));
});

it('prints a line for each batch on a terminal only, and one hint for protobuf', async () => {
  const box = await sandbox();
  const cli = path.join(project, 'node_modules/askfirst/dist/cli.js');
  const session = terminal(
    box,
    `exec ${process.execPath} ${cli} serve --declaration ${box.host('')} --data seen --port 0`,
  );
  await session.sees('nothing expires');
  await post(/http:\S+/.exec(session.screen())[0], JSON.stringify({ batch: [built(), built(), eventOf('odd')] }));
  await session.sees('Kept 2 events. Dropped 1.');

  const receiver = await startServe(box, [box.host('')]);
  await receiver.post([built()]);
  for (const body of ['a', 'b'])
    await post(receiver.url, body, { headers: { 'content-type': 'application/x-protobuf' } });
  const { stdout, stderr } = await receiver.kill('SIGTERM');
  expect([stdout.split('\n').length, stderr.match(/protobuf/g).length]).toEqual([2, 1]);
});
