import type { LookupAddress } from 'node:dns';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { codeOf, failure } from '../platform/attempt.js';
import { network } from '../platform/node.js';
import { unlessAborted } from '../platform/signals.js';
import { isLoopback } from './address.js';
import { trustedAuthorities } from './certificates.js';
import { bareHost, portOf, proxyHeaders } from './proxy.js';

// The `askfirst` command loads this file also on a Node that it then refuses.
const { once } = process.getBuiltinModule?.('node:events') ?? {};
const { promisify } = process.getBuiltinModule?.('node:util') ?? {};

/** The same for everyone, so it tells nothing. Some firewalls refuse a request that has none. */
export const USER_AGENT: string = 'askfirst';

/** The head start of each of a name's addresses over the next. */
const HEAD_START_MS = 250;

/** How a connection is made and ended. */
export interface Dialling {
  readonly signal: AbortSignal;
  /** This is the host's process, which must be able to exit at any moment. */
  readonly inHost: boolean;
  /** Told of each socket, so that the caller can destroy it. */
  onSocket(socket: Socket): void;
}

/**
 * The system's resolver cannot be cancelled, and a process cannot exit while it hangs. So a host uses it only
 * once the name server has given some answer to a query that can be cancelled.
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

async function ready(socket: Socket, event: string, dialling: Dialling): Promise<Socket> {
  // Whoever waits for the request holds the process open, for as long as it may; the socket never does.
  socket.unref();
  // An error between two steps would otherwise be thrown at the host. The next step meets the closed socket.
  socket.on('error', () => {});
  dialling.onSocket(socket);
  await once(socket, event, { signal: dialling.signal });
  return socket;
}

function secure(socket: Socket, url: URL, dialling: Dialling): Promise<Socket> {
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

/** The addresses of a host in the system's order, but with IPv4 and IPv6 in turns, since one of them may be dead. */
async function addressesOf(host: string): Promise<string[]> {
  if (network.net.isIP(host)) return [host];
  // As Node does: no address of a family that this machine lacks. On Windows that would hide `localhost` when offline.
  const hints = process.platform === 'win32' ? 0 : network.dns.ADDRCONFIG;
  const found = await promisify(network.dns.lookup)(host, { all: true, hints });
  const turnOf = (entry: LookupAddress): number => found.filter(({ family }) => family === entry.family).indexOf(entry);
  return found.toSorted((a, b) => turnOf(a) - turnOf(b)).map(({ address }) => address);
}

/** Connects to whichever address answers first. Node itself would give up on a slow one as soon as it tries the next. */
function connectToAny(addresses: readonly string[], port: number, dialling: Dialling): Promise<Socket> {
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

async function dial(url: URL, dialling: Dialling): Promise<Socket> {
  const host = bareHost(url.hostname);
  if (dialling.inHost && !network.net.isIP(host) && !isLoopback(host)) await awaitNameServer(host, dialling.signal);
  dialling.signal.throwIfAborted();
  const addresses = await unlessAborted(addressesOf(host), dialling.signal);
  const socket = await connectToAny(addresses, portOf(url), dialling);
  return url.protocol === 'https:' ? secure(socket, url, dialling) : socket;
}

/** A socket on which a request for `url` can be written: direct, or through the proxy's tunnel. */
export async function connect(url: URL, proxy: URL | undefined, dialling: Dialling): Promise<Socket> {
  const socket = await dial(proxy ?? url, dialling);
  if (!proxy) return socket;
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { host: path, 'user-agent': USER_AGENT, ...proxyHeaders(proxy) };
  const request = network.http.request({ method: 'CONNECT', path, headers, createConnection: () => socket });
  request.on('error', () => {}).end();
  const [response] = (await once(request, 'connect', { signal: dialling.signal })) as [IncomingMessage];
  if (response.statusCode !== 200) throw failure(`PROXY_${response.statusCode}`);
  return secure(socket, url, dialling);
}
