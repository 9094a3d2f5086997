import dns from 'node:dns';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import tls from 'node:tls';
import { codeOf, failure } from '../platform/attempt.js';
import { isLoopback } from './address.js';
import { bareHost, portOf, proxyHeaders } from './proxy.js';

/** The same for everyone, so it tells nothing. Some firewalls refuse a request that has none. */
export const USER_AGENT: string = 'askfirst';

/** How a connection is made and ended. */
export interface Dialling {
  readonly signal: AbortSignal;
  /** This is the host's process, which must be able to exit at any moment. */
  readonly inHost: boolean;
  /** Told of each socket, so that the caller can destroy it. */
  onSocket(socket: net.Socket): void;
}

/**
 * The system's resolver cannot be cancelled, and a process cannot exit while it hangs. So a host uses it only
 * once the name server has given some answer to a query that can be cancelled.
 */
async function awaitNameServer(host: string, signal: AbortSignal): Promise<void> {
  const resolver = new dns.promises.Resolver({ tries: 2 });
  const cancel = (): void => resolver.cancel();
  signal.addEventListener('abort', cancel);
  try {
    resolver.setServers(dns.getServers());
    await resolver.resolve4(host);
  } catch (error) {
    if (codeOf(error) === 'ETIMEOUT') throw error;
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

async function ready(socket: net.Socket, event: string, dialling: Dialling): Promise<net.Socket> {
  // Whoever waits for the request holds the process open, for as long as it may; the socket never does.
  socket.unref();
  // An error between two steps would otherwise be thrown at the host. The next step meets the closed socket.
  socket.on('error', () => {});
  dialling.onSocket(socket);
  await once(socket, event, { signal: dialling.signal });
  return socket;
}

function secure(socket: net.Socket, url: URL, dialling: Dialling): Promise<net.Socket> {
  const host = bareHost(url.hostname);
  const servername = net.isIP(host) ? undefined : host;
  return ready(tls.connect({ socket, host, servername, rejectUnauthorized: true }), 'secureConnect', dialling);
}

async function dial(url: URL, dialling: Dialling): Promise<net.Socket> {
  const host = bareHost(url.hostname);
  if (dialling.inHost && !net.isIP(host) && !isLoopback(host)) await awaitNameServer(host, dialling.signal);
  dialling.signal.throwIfAborted();
  const socket = await ready(net.connect({ host, port: portOf(url) }), 'connect', dialling);
  return url.protocol === 'https:' ? secure(socket, url, dialling) : socket;
}

/** A socket on which a request for `url` can be written: direct, to the proxy, or through its tunnel. */
export async function connect(url: URL, proxy: URL | undefined, dialling: Dialling): Promise<net.Socket> {
  const socket = await dial(proxy ?? url, dialling);
  if (!proxy || url.protocol !== 'https:') return socket;
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { host: path, 'user-agent': USER_AGENT, ...proxyHeaders(proxy) };
  const request = http.request({ method: 'CONNECT', path, headers, createConnection: () => socket });
  request.on('error', () => {}).end();
  const [response] = (await once(request, 'connect', { signal: dialling.signal })) as [http.IncomingMessage];
  if (response.statusCode !== 200) throw failure(`PROXY_${response.statusCode}`);
  return secure(socket, url, dialling);
}
