// What the receiver does with requests that no host would make.
import { once } from 'node:events';
import net from 'node:net';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { answer, readBatch } from '../../src/receiver/serve/http.js';
import { createLimitedServer, LIMITS } from '../../src/receiver/serve/limits.js';
import { times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { eventOf, post, startServe } from '../support/serving.mjs';

const MIB = 1024 * 1024;
const NEVER = 600_000;
const GET = 'GET / HTTP/1.1\r\nhost: x\r\n\r\n';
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

/** The limits of `serve` around a handler that reads each request, and answers with `body`. */
async function limited(limits, body: string | Buffer = '{}') {
  const server = createLimitedServer(
    async (response, take) => {
      await readBatch(response.req, { maxBytes: MIB, take });
      answer(response, { status: 200, body });
    },
    { ...LIMITS, idleMs: NEVER, requestMs: NEVER, answerMs: NEVER, ...limits },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const open = () => new Promise((resolve) => server.getConnections((_, count) => resolve(count)));
  return { url: `http://127.0.0.1:${server.address().port}`, open, server };
}

function dripping(server, text, drop) {
  const connection = connect(server, text);
  const timer = setInterval(() => connection.socket.write(drop), 20);
  onTestFinished(() => clearInterval(timer));
  return connection;
}

it.each([
  ['nothing', 'idleMs', '', '', /^$/],
  ['line ends', 'idleMs', '', '\r\n', /^$/],
  ['line ends after a request', 'idleMs', GET, '\r\n', /^HTTP.1.1 200 /],
  ['a head', 'idleMs', 'POST /', 'a', /^$/],
  ['a body', 'requestMs', head(MIB), ' ', /^HTTP.1.1 408 /],
])('closes a connection that drips %s', async (_, limit, text, drop, received) => {
  expect(await dripping(await limited({ [limit]: 300 }), text, drop).closed).toMatch(received);
});

it('closes the stalest connection to make room for a new one', async () => {
  const server = await limited({ connections: 20 });
  const idle = times(20, () => dripping(server, '', '\r\n'));
  await expect.poll(server.open).toBe(20);
  expect(await post(server.url, batchOf(0))).toBe(200);
  await idle[0].closed;
  await expect.poll(server.open).toBe(19);
});

it('closes a connection whose answer is not read, and at once one whose unread answers take too much memory', async () => {
  const page = Buffer.alloc(32 * MIB);
  const unread = (server, requests) => {
    const socket = net.connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => void socket.destroy());
    socket.write(GET.repeat(requests));
    return once(socket, 'readable').catch(() => {});
  };
  const [slow, small] = [await limited({ answerMs: 300 }, page), await limited({ heldBytes: MIB }, page)];
  await unread(slow, 1);
  await expect.poll(slow.open).toBe(0);
  await unread(small, 20);
  expect(await small.open()).toBe(1);
  await unread(small, 20);
  await expect.poll(small.open).toBe(1);
  expect(await post(small.url, batchOf(MIB / 2))).toBe(200);
});

it('takes a usual batch while stalled requests hold all the memory that is shared', async () => {
  const server = await limited({ heldBytes: 100_000 });
  let requests = 0;
  server.server.on('request', () => requests++);
  times(20, () => connect(server, head(MIB) + ' '.repeat(9000)));
  await expect.poll(() => requests).toBe(20);
  expect(await post(server.url, batchOf(10_000))).toBe(200);
});

it('parses little more of a connection that it has cut off, and all of one that reads its answers', async () => {
  const small = await limited({ heldBytes: MIB });
  let parsed = 0;
  small.server.on('request', () => parsed++);
  await connect(small, GET.repeat(2000)).closed;
  expect(parsed).toBeLessThan(50);
  const crowd = times(20, () => connect(small, ''));
  await expect.poll(small.open).toBe(20);
  parsed = 0;
  for (const { socket } of crowd) socket.write(GET.repeat(2000));
  await Promise.all(crowd.map(({ closed }) => closed));
  expect(parsed).toBeLessThan(20 * 20);
  const last = GET.replace('host', 'connection: close\r\nhost');
  const received = await connect(await limited({}, 'x'.repeat(20_000)), GET.repeat(300) + last).closed;
  expect(`${received}`.match(/HTTP.1.1 200/g)).toHaveLength(301);
});

it('answers no request that broke off with 400, at which a host would drop its batch', async () => {
  const receiver = await serving();
  const chunked = 'POST / HTTP/1.1\r\nhost: x\r\ntransfer-encoding: chunked\r\n\r\n';
  for (const text of ['POST / HT', `${head(500)}{"batch"`, `${chunked}5\r\n{"bat\r\n`, `${chunked}x\r\n`])
    expect(await connect(receiver, text, true).closed, text).toMatch(/^HTTP.1.1 408 .*"message"/s);
  expect(`${await once(connect(receiver, head(1e9)).socket, 'data')}`).toContain(' 413 ');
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
