// What the receiver does with requests that no host would make.
import { once } from 'node:events';
import net from 'node:net';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { eventOf, post, startServe } from '../support/serving.mjs';

const MIB = 1024 * 1024;
const batchOf = (size) => JSON.stringify({ batch: [eventOf('built')] }).padEnd(size);

async function serving() {
  const box = await sandbox();
  return startServe(box, [box.host('')]);
}

/** Writes `text` on a new connection. `closed` resolves to all that came back. */
function connect({ url }, text, andEnd = false) {
  const socket = net.connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  let received = '';
  socket.on('data', (chunk) => (received += chunk))[andEnd ? 'end' : 'write'](text);
  return { socket, closed: new Promise((resolve) => socket.on('close', () => resolve(received))) };
}
const head = (length) => `POST / HTTP/1.1\r\nhost: x\r\ncontent-length: ${length}\r\n\r\n`;

it('closes connections that are idle or slow, and serves others in the meantime', async () => {
  const receiver = await serving();
  const waiting = ['', 'POST / HT', head(500), `${head(500)}{"batch"`, `${head(12)}{"batch":[]}`].map((text) =>
    connect(receiver, text),
  );
  const dripping = setInterval(() => waiting[3].socket.write(' '), 500);
  const tooLarge = connect(receiver, head(1e9));
  expect(`${await once(tooLarge.socket, 'data')}`).toContain(' 413 ');
  expect(await receiver.post([eventOf('built')])).toBe(200);
  await Promise.all([...waiting, tooLarge].map(({ closed }) => closed));
  clearInterval(dripping);
});

it('holds no more than a bounded sum of unfinished bodies, and has room again when they are gone', async () => {
  const receiver = await serving();
  const stalled = Array.from({ length: 60 }, () => connect(receiver, head(MIB) + ' '.repeat(MIB - 1)));
  expect(`${await Promise.any(stalled.map(({ socket }) => once(socket, 'data')))}`).toContain(' 503 ');
  for (const { socket } of stalled) socket.destroy();
  const whole = () => Promise.all(Array.from({ length: 10 }, () => post(receiver.url, batchOf(MIB))));
  await expect.poll(whole).toEqual(Array(10).fill(200));
});

it('outlives any change to the bytes of a request, and stores only whole events', async () => {
  const receiver = await serving();
  const body = JSON.stringify({ batch: [eventOf('built', { target: 'web', n: 3, note: 'fine' })] });
  const packed = zlib.gzipSync(body);
  const requests = [
    Buffer.from(head(body.length) + body),
    Buffer.concat([Buffer.from(head(packed.length).replace('host', 'content-encoding: gzip\r\nhost')), packed]),
    Buffer.from(
      `POST / HTTP/1.1\r\nhost: x\r\ntransfer-encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`,
    ),
  ];
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...requests), changes, async (request, changed) => {
      const bytes = Buffer.from(request);
      for (const [at, byte] of changed) bytes[at % bytes.length] = byte;
      expect(await connect(receiver, bytes, true).closed).toMatch(/^(HTTP\/1.1 (200|4\d\d) |$)/);
    }),
    { numRuns: 600 },
  );
  expect(await receiver.post([eventOf('built')])).toBe(200);
  expect(receiver.stderr).not.toContain('could not be answered');
  expect(receiver.stored()).toHaveLength((await receiver.health()).kept);
  expect(await post(receiver.url, batchOf(20 * MIB))).toBe(413);
});
