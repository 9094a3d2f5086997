import { describe, expect, it } from 'vitest';
import { resultOf, retryAfterMs } from '../../src/destinations/reply.js';
import { nextPause, remainingMs } from '../../src/sender/backoff.js';
import { agreed, CAPTURE, FLUSH, receiver } from '../support/sandbox.js';

const MANUAL = { options: `delivery: 'manual'` };
const KEPT = '{"sent":0,"pending":1}';

it.each([429, 503, 302, 307])('keeps the events after %i, and sends them later under the same uuid', async (status) => {
  const box = await agreed(MANUAL);
  const portal = await receiver();
  box.server.answer = () => [status, { location: portal.url }];
  expect(await box.run(CAPTURE + FLUSH)).toBe(`queued\n${KEPT}`);
  expect(await box.status()).toMatchObject({ queued: 1, lost: 0, lastDelivery: { error: `HTTP ${status}` } });
  box.server.answer = () => 200;
  expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
  expect(box.server.requests[1].events).toEqual(box.server.requests[0].events);
  expect(portal.connections).toBe(0);
});

const PAGE = '<!DOCTYPE html><html><body>Sign in</body></html>';
const statusOf = (code) => JSON.stringify({ code, message: 'No.' });

it.each([
  [200, 'ok', 'accepted', 'accepted'],
  [204, '', 'accepted', 'accepted'],
  [200, PAGE, 'retry', 'retry'],
  [400, statusOf(3), 'refused', 'refused'],
  [400, '', 'refused', 'retry'],
  [400, '{"message":"Bad request"}', 'refused', 'retry'],
  [400, statusOf(16), 'refused', 'retry'],
  [400, PAGE, 'retry', 'retry'],
  [403, '\ufeff\n<!-- filter --><HTML lang="en">Blocked', 'retry', 'retry'],
  [413, PAGE, 'too_large', 'too_large'],
  [503, statusOf(9), 'postponed', 'postponed'],
  [503, statusOf(14), 'retry', 'retry'],
])('%i with %j is %s by PostHog and %s by OTLP', (status, body, ...kinds) =>
  expect([false, true].map((needsStatus) => resultOf({ status, body }, needsStatus).kind)).toEqual(kinds),
);

it('keeps a batch after every other status, whatever the body', () => {
  const statuses = Array.from({ length: 300 }, (_, at) => 300 + at).filter((status) => ![400, 413].includes(status));
  for (const body of ['', '{}', 'error code: 1010', '{"message":"Unauthorized"}', statusOf(3), PAGE]) {
    const kinds = statuses.flatMap((status) => [false, true].map((needs) => resultOf({ status, body }, needs).kind));
    expect(new Set(kinds)).toEqual(new Set(['retry']));
  }
});

describe.each(['posthog', 'otlp'])('by %s', (protocol) => {
  async function tool() {
    const box = await agreed(MANUAL);
    if (protocol === 'otlp') box.options += `, destination: otlp({ url: '${box.server.url}' })`;
    return box;
  }

  it("delivers the events that have outlasted a gateway's errors", async () => {
    const box = await tool();
    const errors = [[408, {}, ''], [401], [404], [500], [403, {}, 'error code: 1010'], [415, {}, statusOf(3)]];
    const flushes = FLUSH.repeat(errors.length + 1);
    box.server.answer = () => errors.shift() ?? 200;
    expect((await box.run(CAPTURE + flushes)).split('\n').slice(-2)).toEqual([KEPT, '{"sent":1,"pending":0}']);
    expect(await box.status()).toMatchObject({ lost: 0 });
  });

  it('drops and counts the events that the destination blames', async () => {
    const box = await tool();
    box.server.answer = () => [400, {}, statusOf(3)];
    expect(await box.run(CAPTURE + FLUSH)).toBe('queued\n{"sent":0,"pending":0}');
    expect(await box.status()).toMatchObject({ refused: 1, lost: 1, lastDelivery: { error: 'HTTP 400' } });
    expect((await box.json(['history'])).events).toEqual([]);
  });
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
