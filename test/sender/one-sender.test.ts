import { expect, it } from 'vitest';
import { agreed, CAPTURE, sleep } from '../support/sandbox.js';

it('makes no pile of processes in a hundred runs with the server down, and none stays', async () => {
  const box = await agreed();
  box.server.answer = () => {};
  const host = box.host(CAPTURE);
  const seen = new Set();
  for (let run = 0; run < 100; run++) {
    await box.exec(host);
    const senders = box.senders();
    for (const pid of senders) seen.add(pid);
    // Two only for the instant in which one hands over to the next.
    expect(senders.length).toBeLessThanOrEqual(2);
  }
  expect(seen.size).toBeLessThan(8);
  // The last one may have a successor for the events that it never got to try.
  await expect.poll(box.senders, { timeout: 100_000, interval: 500 }).toEqual([]);
  await sleep(1000);
  expect(box.senders()).toEqual([]);
  expect((await box.status()).queued).toBe(100);
}, 240_000);
