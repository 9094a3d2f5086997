import type { Socket } from 'node:net';
import { codedError } from '../platform/attempt.js';
import { network } from '../platform/node.js';
import { linkedTo } from '../platform/signals.js';
import { connect, USER_AGENT } from './connect.js';
import type { HttpRequest, Reply } from './contract.js';
import { proxyFor } from './proxy.js';

const MAX_REPLY_BYTES = 64 * 1024;

/** The conditions under which an HTTP request may start and must stop. */
export interface Bounds {
  /** Aborts the request. */
  readonly signal: AbortSignal;
  /**
   * Aborts when the tool must be free to exit. The request is then cancelled, unless it is fully written and only the
   * response is outstanding.
   */
  readonly letGo?: AbortSignal;
  /** True in the tool's own process, and false in the detached background sender. */
  readonly inHost: boolean;
  /** Returns false if consent was withdrawn. Called before connecting, and again just before writing the request. */
  mayStart(): boolean;
}

function exchange(socket: Socket, url: URL, { headers, body }: HttpRequest, maxReplyBytes: number): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const request = network.http.request({
      method: body ? 'POST' : 'GET',
      path: url.pathname + url.search,
      headers: { 'user-agent': USER_AGENT, ...headers, host: url.host, ...(body && { 'content-length': body.length }) },
      createConnection: () => socket,
    });
    let reply: (() => Reply) | undefined;
    // Once the status line has arrived it is the result, even if reading the body fails.
    const end = (error?: unknown): void => (reply ? resolve(reply()) : reject(error ?? codedError('ECONNRESET')));
    request.on('error', end).on('close', end).end(body);
    request.on('response', (response) => {
      let text = '';
      reply = () => ({ status: response.statusCode ?? 0, retryAfter: response.headers['retry-after'], body: text });
      response.setEncoding('utf8').on('error', end).on('end', end);
      response.on('data', (chunk: string) => {
        text += chunk;
        if (text.length > maxReplyBytes) end();
      });
    });
  });
}

/**
 * Makes one HTTP request on a new connection, without following redirects. All its sockets are closed by the time the
 * promise settles.
 */
export async function sendRequest(request: HttpRequest, bounds: Bounds, maxReplyBytes: number): Promise<Reply> {
  const url = new URL(request.url);
  const proxy = proxyFor(url, process.env);
  const sockets: Socket[] = [];
  const { signal, abort, unlink } = linkedTo(bounds.signal);
  let started = false;
  const letGo = (): void => {
    if (!started || sockets.some((socket) => socket.writableLength > 0)) abort();
  };
  signal.addEventListener('abort', () => {
    for (const socket of sockets) socket.destroy();
  });
  bounds.letGo?.addEventListener('abort', letGo);
  try {
    if (bounds.letGo?.aborted) abort();
    signal.throwIfAborted();
    if (!bounds.mayStart()) throw codedError('WITHDRAWN');
    const onSocket = (socket: Socket): void => void sockets.push(socket);
    const socket = await connect(url, proxy, { signal, inHost: bounds.inHost, onSocket });
    if (!bounds.mayStart()) throw codedError('WITHDRAWN');
    started = true;
    return await exchange(socket, url, request, maxReplyBytes);
  } catch (error) {
    throw signal.aborted ? codedError('ETIMEDOUT') : error;
  } finally {
    unlink();
    bounds.letGo?.removeEventListener('abort', letGo);
    abort();
  }
}

/** Posts a batch of events, and stops reading the response after about 64 KiB. */
export function post(request: HttpRequest, bounds: Bounds): Promise<Reply> {
  return sendRequest(request, bounds, MAX_REPLY_BYTES);
}
