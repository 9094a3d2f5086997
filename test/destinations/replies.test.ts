import { describe, expect, it } from 'vitest';
import { retryAfterMs } from '../../src/destinations/reply.js';
import { nextPause, remainingMs } from '../../src/sender/backoff.js';
import { agreed, CAPTURE, FLUSH, receiver } from '../support/sandbox.js';

const MANUAL = { options: `delivery: 'manual'` };
const KEPT = '{"sent":0,"pending":1}';

it.each([408, 429, 500, 503, 302, 307])(
  'keeps the events after %i, and sends them later under the same uuid',
  async (status) => {
    const box = await agreed(MANUAL);
    const portal = await receiver();
    box.server.answer = () => [status, { location: portal.url }];
    expect(await box.run(CAPTURE + FLUSH)).toBe(`queued\n${KEPT}`);
    expect(await box.status()).toMatchObject({ queued: 1, lost: 0, lastDelivery: { error: `HTTP ${status}` } });
    box.server.answer = () => 200;
    expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
    expect(box.server.requests[1].events).toEqual(box.server.requests[0].events);
    expect(portal.connections).toBe(0);
  },
);

it.each([400, 401, 404])('drops and counts the events after %i', async (status) => {
  const box = await agreed(MANUAL);
  box.server.answer = () => status;
  expect(await box.run(CAPTURE + FLUSH)).toBe('queued\n{"sent":0,"pending":0}');
  expect(await box.status()).toMatchObject({ refused: 1, lost: 1, lastDelivery: { error: `HTTP ${status}` } });
  expect((await box.json(['history'])).events).toEqual([]);
});

it.each([
  [200, '<!DOCTYPE html><html><body>Sign in</body></html>', KEPT],
  [403, '\ufeff\n<!-- filter --><HTML lang="en">Blocked', KEPT],
  [511, '', KEPT],
  [404, '404 page not found', KEPT],
  [405, '', KEPT],
  [410, 'Gone', KEPT],
  [200, 'ok', '{"sent":1,"pending":0}'],
  [403, 'wrong key', '{"sent":0,"pending":0}'],
])('after %i with %j as text/html, flush gives %s', async (status, body, result) => {
  const box = await agreed(MANUAL);
  box.server.answer = () => [status, { 'content-type': 'text/html' }, body];
  expect(await box.run(CAPTURE + FLUSH)).toBe(`queued\n${result}`);
});

it('keeps the events when the reply is dropped or garbled, or the connection refused', async () => {
  const box = await agreed(MANUAL);
  await box.run(CAPTURE);
  for (const fault of [(socket) => socket.destroy(), (socket) => socket.end('not http\r\n\r\n')]) {
    box.server.answer = (_, response) => void fault(response.socket);
    expect(await box.run(FLUSH)).toBe(KEPT);
  }
  box.server.close();
  expect(await box.run(FLUSH)).toBe(KEPT);
  expect((await box.status()).lastDelivery.error).toBe('ECONNREFUSED');
});

it('splits a batch after 413, down to the one event that is too large, and repeats none after a failure', async () => {
  const box = await agreed(MANUAL);
  let hiccups = 1;
  box.server.answer = ({ events }) => {
    if (events.length > 4 || events.some(({ properties }) => properties.n === 7)) return 413;
    return box.server.accepted.length > 0 && hiccups-- > 0 ? 503 : 200;
  };
  await box.run(`for (let n = 0; n < 20; n++) telemetry.capture('built', { n }); ${FLUSH} ${FLUSH}`);
  expect(box.server.accepted.map(({ properties }) => properties.n)).toEqual(
    [...Array(20).keys()].filter((n) => n !== 7),
  );
  expect(await box.status()).toMatchObject({ refused: 1, queued: 0 });
});

describe('pauses', () => {
  it('honours Retry-After across runs, in flush too, until it is over or the clock was set back', async () => {
    for (const shift of [3601_000, -3600_000]) {
      const box = await agreed(MANUAL);
      box.server.answer = () => [429, { 'retry-after': '3600' }];
      await box.run(CAPTURE + FLUSH);
      box.server.answer = () => 200;
      expect(await box.run(CAPTURE + FLUSH, { options: `delivery: 'background'` })).toBe(
        'queued\n{"sent":0,"pending":2}',
      );
      expect([box.server.requests.length, box.senders()]).toEqual([1, []]);
      expect(await box.run(FLUSH, box.later(shift))).toBe('{"sent":2,"pending":0}');
    }
  });

  it('makes the next run keep the back-off', async () => {
    const box = await agreed(MANUAL);
    box.server.answer = () => 503;
    await box.run(CAPTURE + FLUSH.repeat(5));
    await box.run(CAPTURE, { options: `delivery: 'inline'` });
    expect(box.server.requests).toHaveLength(5);
  });

  it('doubles, with jitter, up to an hour', () => {
    const series = (jitter) => {
      let pause: ReturnType<typeof nextPause>;
      return Array.from({ length: 13 }, () => {
        pause = nextPause(pause, 0, 0, jitter);
        return remainingMs(pause, 0, false);
      });
    };
    const seconds = [2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 3600, 3600];
    expect(series(0)).toEqual(seconds.map((length) => length * 500));
    expect(series(1)).toEqual(seconds.map((length) => length * 1000));
  });

  it('reads Retry-After as seconds or a date, and believes it for a day at most', () => {
    expect(['7', 'Thu, 01 Jan 1970 00:01:00 GMT', 'soon'].map((text) => retryAfterMs(text, 0))).toEqual([
      7000, 60_000, 0,
    ]);
    expect(remainingMs(nextPause(undefined, 1e12, 0, 0), 0, true)).toBe(86_400_000);
  });
});

it.each([
  ['Internal Server Error', KEPT],
  ['{"code":13,"message":"It will never take these."}', '{"sent":0,"pending":0}'],
])('by OTLP, after a 500 with %j, flush gives %s', async (body, result) => {
  const box = await agreed(MANUAL);
  box.options += `, destination: otlp({ url: '${box.server.url}' })`;
  box.server.answer = () => [500, {}, body];
  expect(await box.run(CAPTURE + FLUSH)).toBe(`queued\n${result}`);
});
