import type { LookupAddress } from 'node:dns';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { codedError, codeOf } from '../platform/attempt.js';
import { network } from '../platform/node.js';
import { unlessAborted } from '../platform/signals.js';
import { isLoopback } from './address.js';
import { trustedAuthorities } from './certificates.js';
import { bareHost, portOf, proxyHeaders } from './proxy.js';

// Old Node versions lack `getBuiltinModule`, and the `askfirst` command must load this file there to report that the
// version is unsupported.
const { once } = process.getBuiltinModule?.('node:events') ?? {};
const { promisify } = process.getBuiltinModule?.('node:util') ?? {};

/**
 * The `User-Agent` header. It is constant so that it reveals nothing about the user, and is sent at all because some
 * firewalls reject requests without one.
 */
export const USER_AGENT: string = 'askfirst';

/** The delay before also trying a server's next IP address, as in Happy Eyeballs. */
const HEAD_START_MS = 250;

/** The options for opening a connection. */
export interface ConnectOptions {
  readonly signal: AbortSignal;
  /** True when connecting from the tool's own process, whose exit must never be blocked by a DNS lookup. */
  readonly inHost: boolean;
  /** Called with each new socket, so that the caller can destroy it. */
  onSocket(socket: Socket): void;
}

/**
 * Waits until the DNS server gives any answer to a query that can be cancelled, and throws on a timeout. This runs
 * before `dns.lookup`, whose getaddrinfo call cannot be cancelled and would block the tool's exit if DNS hangs.
 */
async function awaitNameServer(host: string, signal: AbortSignal): Promise<void> {
  const resolver = new network.dns.promises.Resolver({ tries: 2 });
  const cancel = (): void => resolver.cancel();
  signal.addEventListener('abort', cancel);
  try {
    resolver.setServers(network.dns.getServers());
    await resolver.resolve4(host);
  } catch (error) {
    if (codeOf(error) === 'ETIMEOUT') throw error;
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

async function ready(socket: Socket, event: string, dialling: ConnectOptions): Promise<Socket> {
  // The socket must never keep the process alive. The caller decides how long to wait for the request.
  socket.unref();
  // Without a listener, a socket error between two steps would crash the tool. The next step fails on the closed
  // socket.
  socket.on('error', () => {});
  dialling.onSocket(socket);
  await once(socket, event, { signal: dialling.signal });
  return socket;
}

function secure(socket: Socket, url: URL, dialling: ConnectOptions): Promise<Socket> {
  const host = bareHost(url.hostname);
  const servername = network.net.isIP(host) ? undefined : host;
  const options = {
    socket,
    host,
    servername,
    ca: trustedAuthorities(process.env, network.tls),
    rejectUnauthorized: true,
  };
  return ready(network.tls.connect(options), 'secureConnect', dialling);
}

/** Resolves a host name to its IP addresses, alternating IPv4 and IPv6 in case one family is unreachable. */
async function addressesOf(host: string): Promise<string[]> {
  if (network.net.isIP(host)) return [host];
  // Like `lookupAndConnect` in Node's lib/net.js, skip address families that this machine lacks, except on Windows,
  // where that would hide `localhost` when offline.
  const hints = process.platform === 'win32' ? 0 : network.dns.ADDRCONFIG;
  const found = await promisify(network.dns.lookup)(host, { all: true, hints });
  const turnOf = (entry: LookupAddress): number => found.filter(({ family }) => family === entry.family).indexOf(entry);
  return found.toSorted((a, b) => turnOf(a) - turnOf(b)).map(({ address }) => address);
}

/**
 * Connects to whichever address answers first, with staggered parallel attempts. Node's own `autoSelectFamily` abandons
 * a slow attempt as soon as it starts the next.
 */
function connectToAny(addresses: readonly string[], port: number, dialling: ConnectOptions): Promise<Socket> {
  dialling.signal.throwIfAborted();
  const untried = [...addresses];
  const trying = new Set<Socket>();
  let headStart: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    function onConnected(socket: Socket): void {
      untried.length = 0;
      for (const other of trying) if (other !== socket) other.destroy();
      resolve(socket);
    }
    function tryNext(): void {
      clearTimeout(headStart);
      const host = untried.shift();
      if (host === undefined || dialling.signal.aborted) return;
      const socket = network.net.connect({ host, port });
      trying.add(socket);
      headStart = setTimeout(tryNext, HEAD_START_MS).unref();
      ready(socket, 'connect', dialling).then(onConnected, (error: unknown) => {
        trying.delete(socket);
        tryNext();
        if (trying.size === 0) reject(error);
      });
    }
    tryNext();
  });
}

async function dial(url: URL, dialling: ConnectOptions): Promise<Socket> {
  const host = bareHost(url.hostname);
  if (dialling.inHost && !network.net.isIP(host) && !isLoopback(host)) await awaitNameServer(host, dialling.signal);
  dialling.signal.throwIfAborted();
  const addresses = await unlessAborted(addressesOf(host), dialling.signal);
  const socket = await connectToAny(addresses, portOf(url), dialling);
  return url.protocol === 'https:' ? secure(socket, url, dialling) : socket;
}

/** Opens a socket to `url`, directly or through an HTTP CONNECT tunnel if there is a proxy. */
export async function connect(url: URL, proxy: URL | undefined, dialling: ConnectOptions): Promise<Socket> {
  const socket = await dial(proxy ?? url, dialling);
  if (!proxy) return socket;
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { host: path, 'user-agent': USER_AGENT, ...proxyHeaders(proxy) };
  const request = network.http.request({ method: 'CONNECT', path, headers, createConnection: () => socket });
  request.on('error', () => {}).end();
  const [response] = (await once(request, 'connect', { signal: dialling.signal })) as [IncomingMessage];
  if (response.statusCode !== 200) throw codedError(`PROXY_${response.statusCode}`);
  return secure(socket, url, dialling);
}
