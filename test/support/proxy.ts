import { once } from 'node:events';
import http from 'node:http';
import { createProxy } from 'proxy';
import { onTestFinished } from 'vitest';

/** A name that only the proxy can reach, since loopback is never proxied and no name server knows it. */
export const BEHIND_PROXY = 'collector.test';

/** A proxy on loopback that asks for `credentials`, notes what it is asked for in `seen`, and tunnels to loopback only. */
export async function proxy(server = http.createServer(), credentials = 'kim:a b') {
  const seen = [];
  createProxy(server).authenticate = (request) => {
    seen.push(`${request.method} ${request.url}`);
    request.url = request.url.replace(BEHIND_PROXY, '127.0.0.1');
    return request.headers['proxy-authorization'] === `Basic ${btoa(credentials)}`;
  };
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { seen, at: `127.0.0.1:${server.address().port}` };
}
