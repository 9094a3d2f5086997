// Batches that a server wants later, or that a filter stops, keep no others waiting and are not lost.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { agreed, FLUSH, sleep } from '../support/sandbox.js';

const DAY = 86_400_000;
const LATER = [503, {}, '{"code":9}'];
const capture = (n) => `telemetry.capture('built', { n: ${n} });`;
const numbersIn = (events) => events.map(({ properties }) => properties.n);
const queueFiles = (box) => fs.readdirSync(box.data).filter((name) => name.startsWith('queue'));

/** A tool whose server gives `answer` to each batch with an odd number, until `box.isReady`. */
async function tool(delivery, answer = LATER) {
  const box = Object.assign(await agreed({ options: `delivery: '${delivery}'` }), { isReady: false });
  box.server.answer = ({ events }) => (!box.isReady && numbersIn(events).some((n) => n % 2) ? answer : 200);
  return box;
}

it('steps over them, keeps those of a day in one file, and sends each once when the server is ready', async () => {
  const box = await tool('manual');
  await box.run([1, 2, 3, 5, 4].map((n) => capture(n) + FLUSH).join(''));
  expect(numbersIn(box.server.accepted)).toEqual([2, 4]);
  expect(queueFiles(box)).toHaveLength(1);
  expect(await box.status()).toMatchObject({ queued: 3, lost: 0 });
  expect(numbersIn((await box.json(['history'])).events)).toEqual([2, 4]);
  const { code, stderr } = await box.telemetry(['send']);
  expect([code, stderr]).toEqual([4, expect.stringMatching(/not\s+yet\s+ready/)]);
  box.isReady = true;
  expect(await box.run(FLUSH)).toBe('{"sent":3,"pending":0}');
  expect(numbersIn(box.server.accepted)).toEqual([2, 4, 1, 3, 5]);
});

it('asks with the oldest day and one other while the server is not ready, and evicts by the age that each day had', async () => {
  const box = await tool('manual');
  for (const day of [0, 2, 4]) await box.run(capture(day + 1) + FLUSH, box.later(day * DAY));
  box.server.requests.length = 0;
  await box.run(FLUSH, box.later(5 * DAY));
  expect(box.server.requests.map(({ events }) => numbersIn(events))).toEqual([[1], [expect.any(Number)]]);
  box.isReady = true;
  expect(await box.run(FLUSH, box.later(15 * DAY))).toBe('{"sent":2,"pending":0}');
  expect(await box.status()).toMatchObject({ evicted: 1 });
});

it.each(['background', 'inline'])(
  '%s delivery leaves them alone during their pause, and sends them after it',
  async (delivery) => {
    const box = await tool(delivery);
    await box.run(capture(1) + FLUSH.repeat(10), { options: `delivery: 'manual'` });
    box.server.requests.length = 0;
    box.isReady = true;
    await box.run('await telemetry.ensureConsent();');
    expect([box.senders(), box.server.requests]).toEqual([[], []]);
    const stays = 'process.stdin.resume();';
    const running = box.start(box.host(capture(2) + stays));
    await expect.poll(() => box.server.accepted).toHaveLength(1);
    await expect.poll(box.senders).toEqual([]);
    await sleep(300);
    expect(box.server.requests).toHaveLength(1);
    running.child.stdin.end();
    await running.done;
    // A sender reads the real clock, so the pause is made to have begun long ago.
    const ledger = JSON.parse(fs.readFileSync(`${box.data}/ledger.json`, 'utf8'));
    fs.writeFileSync(`${box.data}/ledger.json`, JSON.stringify({ postponed: { ...ledger.postponed, since: 0 } }));
    box.start(box.host(`await telemetry.ensureConsent(); ${stays}`));
    await expect.poll(() => numbersIn(box.server.accepted)).toEqual([2, 1]);
  },
);

it('steps over a batch that a filter stops again and again', async () => {
  const box = await tool('manual', [403, {}, 'Blocked']);
  await box.run(capture(1) + FLUSH + capture(2) + FLUSH.repeat(6));
  expect(numbersIn(box.server.accepted)).toEqual([2]);
  expect(await box.run(capture(4) + FLUSH)).toBe('{"sent":1,"pending":1}');
  box.isReady = true;
  expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
});

it('lets no batch that is stopped for good hold back those that were postponed with it', async () => {
  const box = await tool('manual');
  const { answer } = box.server;
  box.server.answer = () => 404;
  await box.run(capture(1) + FLUSH.repeat(6) + capture(2) + FLUSH);
  await box.run(capture(4) + FLUSH, box.later(DAY));
  expect(queueFiles(box).filter((name) => name.startsWith('queue.0.'))).toHaveLength(3);
  box.server.answer = (request) => (answer(request) === 200 ? 200 : 403);
  await box.run(FLUSH + FLUSH, box.later(DAY));
  expect(numbersIn(box.server.accepted).sort()).toEqual([2, 4]);
});

it('sends events that are days apart in separate batches, since a receiver waits for a batch by its age', async () => {
  const box = await tool('manual', 200);
  for (const [n, days] of [
    [1, 0],
    [2, 0.5],
    [3, 8],
    [4, 8],
  ])
    await box.run(capture(n), box.later(days * DAY));
  await box.run(FLUSH, box.later(8 * DAY));
  expect(box.server.requests.map(({ events }) => numbersIn(events))).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

it.each(['off', 'local', 'purge'])('never sends them after %s', async (command) => {
  const box = await tool('manual');
  await box.run(capture(1) + FLUSH);
  await box.telemetry([command]);
  await box.agree();
  box.isReady = true;
  await box.run(capture(2) + FLUSH);
  expect(numbersIn(box.server.accepted)).toEqual([2]);
});
