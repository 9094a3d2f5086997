// A loopback server for the tests, the benchmark and the soak, which keeps what it is sent.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import zlib from 'node:zlib';

/**
 * Starts a receiver. `answer(request, response)` may be replaced at any time: it returns a status, or
 * `[status, headers, body]`, or nothing if it leaves the request hanging or deals with it itself.
 */
export async function startReceiver({ tls, answer = () => 200, keep = true, parses = true } = {}) {
  const receiver = { answer, connections: 0, requests: [], accepted: [] };
  const server = tls ? https.createServer(tls) : http.createServer();
  server.on('connection', () => receiver.connections++);
  server.on('request', async (incoming, response) => {
    const at = process.hrtime.bigint();
    const raw = await incoming.toArray().then(Buffer.concat, () => undefined);
    if (!raw) return;
    const body = parses
      ? JSON.parse(incoming.headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(raw) : raw)
      : { batch: [] };
    const request = { at, url: incoming.url, headers: incoming.headers, body, events: body.batch ?? body.resourceLogs };
    if (keep) receiver.requests.push(request);
    const [status, headers, text = '{}'] = [await receiver.answer(request, response)].flat();
    if (!status) return;
    if (status === 200 && keep) receiver.accepted.push(...request.events);
    response.writeHead(status, headers).end(text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(receiver, {
    port: server.address().port,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    named: (name) => receiver.accepted.filter(({ event }) => event === name),
    close() {
      server.close();
      server.closeAllConnections();
    },
  });
}
