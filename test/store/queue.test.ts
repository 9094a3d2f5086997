import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, sleep } from '../support/sandbox.js';

const MANUAL = { options: `delivery: 'manual'` };
const numbers = (box) => box.server.accepted.map(({ properties }) => properties.n);
const bytes = (box, kind) =>
  box
    .files()
    .filter((file) => path.basename(file).startsWith(kind))
    .reduce((sum, file) => sum + fs.statSync(file).size, 0);

it('delivers an event whose host was killed at once, with no further run', async () => {
  const box = await agreed();
  expect((await box.exec(box.host(`${CAPTURE} process.kill(process.pid, 'SIGKILL');`))).signal).toBe('SIGKILL');
  await expect.poll(() => box.server.accepted).toHaveLength(1);
});

it('loses only the torn line', async () => {
  const box = await agreed(MANUAL);
  await box.run(`telemetry.capture('built', { n: 1 });`);
  fs.appendFileSync(path.join(box.data, 'queue.jsonl'), '\n{"v":1,"sum":"00');
  await box.run(`telemetry.capture('built', { n: 2 }); ${FLUSH}`);
  expect(numbers(box)).toEqual([1, 2]);
  expect((await box.status()).damaged).toBe(1);
});

it('stays within 5 MiB by evicting the oldest, counts them exactly, and bounds the history', async () => {
  const box = await agreed(MANUAL);
  await box.run(`for (let n = 0; n < 15000; n++) telemetry.capture('built', { n });`);
  const { queued, evicted } = await box.status();
  expect(bytes(box, 'queue')).toBeLessThanOrEqual(5 * 2 ** 20);
  expect(bytes(box, 'queue')).toBeGreaterThan(4.5 * 2 ** 20);
  expect(queued + evicted).toBe(15_000);
  await box.run(`await telemetry.flush({ timeoutMs: 100000 });`);
  expect(numbers(box)).toEqual(Array.from({ length: queued }, (_, at) => evicted + at));
  expect(bytes(box, 'history')).toBeLessThan(2 ** 20);
  expect((await box.json(['history'])).events.at(-1).properties.n).toBe(14_999);
});

it('evicts after 14 days', async () => {
  const box = await agreed(MANUAL);
  for (const days of [15, 13]) await box.run(`telemetry.capture('built', { n: ${days} });`, box.later(-days * 864e5));
  expect(await box.status()).toMatchObject({ queued: 1, evicted: 1 });
  await box.run(FLUSH);
  expect(numbers(box)).toEqual([13]);
  expect(await box.status()).toMatchObject({ queued: 0, evicted: 1 });
});

it('is not blocked by a sender that was killed in the middle of a request', async () => {
  const box = await agreed();
  box.server.answer = () => {};
  await box.run(CAPTURE);
  await expect.poll(() => box.server.requests).toHaveLength(1);
  process.kill(box.senders()[0], 'SIGKILL');
  await expect.poll(box.senders).toEqual([]);
  box.server.answer = () => 200;
  await box.run('await telemetry.ensureConsent();');
  await expect.poll(() => box.server.accepted).toEqual(box.server.requests[0].events);
});

it('is not blocked by locks from before a reboot whose process id is in use again', async () => {
  const box = await agreed();
  for (const lock of ['askfirst-state', 'askfirst-request', 'askfirst-data/sender']) {
    fs.writeFileSync(path.join(box.state, `${lock}.${process.pid}.999999999.old.lock`), '');
  }
  await box.run(CAPTURE);
  await expect.poll(() => box.server.accepted).toHaveLength(1);
});

it('loses nothing while writers race a reader and are killed', async () => {
  const box = await agreed();
  const host = box.host(`const { writeSync } = await import('node:fs');
    for (let n = args[0] * 1000; n < args[0] * 1000 + 999; n++) {
      if (telemetry.capture('built', { n }).outcome === 'queued') writeSync(1, n + '\\n');
      if (n % 5 === 0) await new Promise((resolve) => setTimeout(resolve, 10));
    }`);
  const writers = Array.from({ length: 6 }, (_, at) => box.start(host, [String(at)]));
  await expect.poll(() => box.server.accepted.length).toBeGreaterThan(0);
  for (const { child } of writers) {
    child.kill('SIGKILL');
    await sleep(70);
  }
  const reported = (await Promise.all(writers.map(({ done }) => done)))
    .flatMap(({ stdout }) => stdout.match(/\d+/g) ?? [])
    .map(Number);
  await box.run(FLUSH);
  const arrived = new Set(numbers(box));
  expect(reported.filter((n) => !arrived.has(n))).toEqual([]);
  expect(new Set(box.server.accepted.map(({ uuid }) => uuid)).size).toBe(arrived.size);
});
