// An HTTP server with limits on connections, time and memory, so that slow or abusive clients cannot lock others out.

import type http from 'node:http';
import type { Socket } from 'node:net';
import { ERROR_RESPONSES, MAX_BODY_BYTES } from '../protocol.js';
import { answer, createHttpServer } from './http.js';

/** The server's limits on connections, memory and time. */
export interface Limits {
  /** The most open connections. A further one closes the connection that has been idle longest. */
  readonly connections: number;
  /** The memory budget for all unanswered requests: their bodies, plus `BYTES_PER_REQUEST` for each. */
  readonly heldBytes: number;
  /** How long to wait for a request's headers, on a new connection or after a response. */
  readonly idleMs: number;
  /** How long a client may take to send a whole request. */
  readonly requestMs: number;
  /** How long a request may take from its headers until its response has been sent. */
  readonly answerMs: number;
}

/** The default limits. The request timeout is 10 s because askfirst's own sender gives up after that long. */
export const LIMITS: Limits = {
  connections: 1000,
  heldBytes: 16 * MAX_BODY_BYTES,
  idleMs: 5000,
  requestMs: 10_000,
  answerMs: 20_000,
};

const BYTES_PER_REQUEST = 8192;
/**
 * Each connection may use this much for one request even when the shared memory budget is spent, so that stalled
 * uploads cannot block a normal batch.
 */
const BYTES_OF_ANY_CONNECTION = 32 * 1024;
const MIN_SLICE_BYTES = 256;
/**
 * A client that pipelines requests is disconnected once this share of the memory budget is in use. askfirst's own
 * sender never pipelines.
 */
const SHARE_FOR_PIPELINING = 1 / 4;

/** Responds to a request, and must not reject. `take` reserves memory, and returns false if the budget is used up. */
export type Handler = (response: http.ServerResponse, take: (bytes: number) => boolean) => Promise<void>;

interface Connection {
  deadline?: NodeJS.Timeout;
  /** One callback for each unanswered request, to call when its response has been sent or the socket has closed. */
  readonly unanswered: Set<() => void>;
}

/**
 * Feeds Node's HTTP parser a few lines at a time, and stops once the socket is closed. Node parses a whole chunk in one
 * call (`socketOnData` in lib/_http_server.js), and 64 kB of pipelined requests can become megabytes of objects. A real
 * batch has no newlines, so it is not split.
 */
function parseInSlices(socket: Socket): void {
  const [parse] = socket.listeners('data') as ((bytes: Buffer) => void)[];
  if (!parse) return;
  socket.off('data', parse).on('data', (chunk: Buffer) => {
    for (let start = 0; start < chunk.length && !socket.destroyed; ) {
      if (socket.isPaused()) return socket.unshift(chunk.subarray(start));
      const end = chunk.indexOf('\n', start + MIN_SLICE_BYTES) + 1 || chunk.length;
      parse(chunk.subarray(start, end));
      start = end;
    }
  });
}

/** Creates an HTTP server that enforces `limits` and passes each request to `handle`. */
export function createLimitedServer(handle: Handler, limits: Limits): http.Server {
  /** The open connections, ordered so that the one idle longest comes first. */
  const connections = new Map<Socket, Connection>();
  let heldBytes = 0;

  function close(socket: Socket): void {
    clearTimeout(connections.get(socket)?.deadline);
    connections.delete(socket);
    socket.destroy();
  }

  /**
   * Restarts a connection's deadline and marks it as the most recently active. Node's own timeouts do not suffice: any
   * byte resets them, even the blank lines allowed before a request.
   */
  function noteProgress(socket: Socket, connection: Connection): void {
    if (socket.destroyed) return;
    connections.delete(socket);
    connections.set(socket, connection);
    clearTimeout(connection.deadline);
    connection.deadline = setTimeout(close, connection.unanswered.size > 0 ? limits.answerMs : limits.idleMs, socket);
  }

  async function onRequest({ socket }: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const connection = connections.get(socket);
    if (!connection) return;
    const { unanswered } = connection;
    if (unanswered.size > 0 && heldBytes > limits.heldBytes * SHARE_FOR_PIPELINING) return close(socket);
    const answered = new Promise<void>((resolve) => {
      function settle(): void {
        unanswered.delete(settle);
        noteProgress(socket, connection as Connection);
        resolve();
      }
      unanswered.add(settle);
      response.on('finish', settle);
    });
    if (unanswered.size === 1) noteProgress(socket, connection);

    let taken = 0;
    function take(bytes: number): boolean {
      taken += bytes;
      heldBytes += bytes;
      return heldBytes <= limits.heldBytes || (unanswered.size === 1 && taken <= BYTES_OF_ANY_CONNECTION);
    }
    if (take(BYTES_PER_REQUEST)) await handle(response, take);
    else answer(response, ERROR_RESPONSES.busy);
    // Release the body's memory now. The fixed cost of the request stays reserved until its response has been sent.
    heldBytes -= taken - BYTES_PER_REQUEST;
    await answered;
    heldBytes -= BYTES_PER_REQUEST;
  }

  const timeouts = {
    requestTimeout: limits.requestMs,
    keepAliveTimeout: limits.idleMs,
    connectionsCheckingInterval: Math.ceil(limits.requestMs / 20),
  };
  return createHttpServer(onRequest, timeouts).on('connection', (socket: Socket) => {
    const [stalest] = connections.keys();
    if (stalest && connections.size >= limits.connections) close(stalest);
    const connection: Connection = { unanswered: new Set() };
    noteProgress(socket, connection);
    parseInSlices(socket);
    // Node keeps a destroyed socket's requests in memory until `close`, so they count against the budget until then.
    socket.on('close', () => {
      close(socket);
      for (const settle of connection.unanswered) settle();
    });
  });
}
