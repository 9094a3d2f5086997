// What can go wrong around an erasure in the folder of `serve`.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { createClock, eventOf, startServe } from '../support/serving.mjs';

const built = (more?) => eventOf('built', { target: 'web' }, more);
const erasing = (distinct_id = randomUUID()) => ({ event: 'deletion_request', distinct_id });

it('drops a late batch at once after an erasure by hand, keeps later events, and forgets after a day', async () => {
  const box = await sandbox();
  const clock = createClock(box);
  const receiver = await startServe(box, [box.host('')], { env: clock.env });
  const distinct_id = randomUUID();
  const [late, later] = [built({ distinct_id }), built({ distinct_id, daysAgo: -0.01 })];
  const names = fs.readdirSync(receiver.folder);
  await box.askfirst(['erase', distinct_id, '--data', receiver.folder]);
  expect([await receiver.post([late]), receiver.everything().includes(distinct_id)]).toEqual([200, false]);
  await receiver.post([later]);
  expect(receiver.stored()).toEqual([later]);
  clock.set(1);
  await expect.poll(() => fs.readdirSync(receiver.folder).filter((name) => name.startsWith('.'))).toEqual(names);
  await receiver.post([late]);
  expect(receiver.stored()).toEqual([later, late]);
});

it('names each file that it cannot erase from, and finishes the erasure once that is mended', async () => {
  const box = await sandbox();
  const receiver = await startServe(box, [box.host('')]);
  const at = (name) => path.join(receiver.folder, name);
  const [event, other] = [built({ daysAgo: 5 }), built()];
  const line = `${JSON.stringify(event)}\n`;
  const day = `${event.timestamp.slice(0, 10)}.jsonl`;
  const nameOf = (daysAgo) => `${built({ daysAgo }).timestamp.slice(0, 10)}.jsonl`;
  const strays = {
    [`${day}.gz`]: zlib.gzipSync(line),
    'old/copy.txt': line,
    [nameOf(2)]: line,
    [nameOf(6)]: zlib.gzipSync(line),
    [nameOf(7)]: line.replaceAll('":', '": '),
  };
  fs.mkdirSync(at('old'));
  for (const [name, content] of Object.entries({ ...strays, 'notes.txt': 'Mine' })) fs.writeFileSync(at(name), content);
  await receiver.post([other, built({ distinct_id: event.distinct_id })]);

  const { code, stderr } = await box.askfirst(['erase', event.distinct_id, '--data', receiver.folder]);
  expect([code, stderr.includes('notes.txt')]).toEqual([1, false]);
  for (const name of Object.keys(strays)) expect(stderr).toContain(name);
  await expect.poll(receiver.health).toMatchObject({ ok: false, strayFiles: expect.stringContaining(`${day}.gz`) });
  await expect.poll(() => receiver.stderr).toContain(`${day}.gz`);

  // The request is still open, and would erase a later event too.
  const later = built({ distinct_id: event.distinct_id, daysAgo: -0.01 });
  expect(await receiver.post([later])).toBe(503);

  fs.writeFileSync(at(day), line);
  for (const name of [...Object.keys(strays), 'old']) fs.rmSync(at(name), { recursive: true });
  await expect.poll(receiver.everything).not.toContain(event.distinct_id);
  expect([receiver.stored(), (await receiver.health()).ok]).toEqual([[other], true]);
  await expect.poll(() => receiver.post([later])).toBe(200);
  expect(receiver.stored()).toContainEqual(later);
});

it('shows a backlog of made-up requests, and still takes that of a host', async () => {
  const box = await sandbox();
  // No pass over the folder begins, so the backlog stays.
  const frozen =
    'const real = setTimeout; globalThis.setTimeout = (call, ms, ...rest) => real(call, ms === 2000 ? 1e6 : ms, ...rest);';
  const env = { NODE_OPTIONS: `--import=${box.write('frozen.mjs', frozen)}` };
  const receiver = await startServe(box, [box.host('')], { env });
  const send = (count) => receiver.post(times(count, () => erasing()));
  expect(await Promise.all(times(4, () => send(5000)))).toEqual([200, 200, 200, 200]);
  expect([await send(2), await send(1)]).toEqual([503, 200]);
  expect(await receiver.health()).toMatchObject({ ok: false, erasureBacklog: expect.any(String) });
});
