// An HTTP server that bounds its connections, their time and their memory, so that some clients cannot lock others out.

import type http from 'node:http';
import type { Socket } from 'node:net';
import { MAX_BODY_BYTES, REFUSALS } from '../protocol.js';
import { answer, createHttpServer } from './http.js';

export interface Limits {
  /** One more closes the connection that has gone longest without a request or an answer. */
  readonly connections: number;
  /** For all requests whose answers have not left: their bodies, and `BYTES_PER_REQUEST` for each. */
  readonly heldBytes: number;
  /** Until the head of a request has come, on a new connection or after an answer. */
  readonly idleMs: number;
  /** Until a whole request has come. */
  readonly requestMs: number;
  /** Until its answer has left. */
  readonly answerMs: number;
}

/** A host gives up after 10 s itself. */
export const LIMITS: Limits = {
  connections: 1000,
  heldBytes: 16 * MAX_BODY_BYTES,
  idleMs: 5000,
  requestMs: 10_000,
  answerMs: 20_000,
};

const BYTES_PER_REQUEST = 8192;
/** One request of each connection always gets this much, so that stalled requests cannot keep a usual batch out. */
const BYTES_OF_ANY_CONNECTION = 32 * 1024;
const MIN_SLICE_BYTES = 256;
/** No host sends a request before it has the last answer. One who does is cut off once this share of the memory is held. */
const SHARE_FOR_PIPELINING = 1 / 4;

/** Answers a request, and does not reject. `take` asks for memory, and gives false if there is none. */
export type Handler = (response: http.ServerResponse, take: (bytes: number) => boolean) => Promise<void>;

interface Connection {
  deadline?: NodeJS.Timeout;
  /** For each request whose answer has not left, the function to call when it has, or never will. */
  readonly unanswered: Set<() => void>;
}

/**
 * Node parses all of a chunk, even once its socket is closed, and 64 kB can be thousands of requests and megabytes of
 * objects. So its parser is given some lines at a time. A batch has no line ends, and is not cut up.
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

export function createLimitedServer(handle: Handler, limits: Limits): http.Server {
  /** The one that has gone longest without progress comes first. */
  const connections = new Map<Socket, Connection>();
  let heldBytes = 0;

  function close(socket: Socket): void {
    clearTimeout(connections.get(socket)?.deadline);
    connections.delete(socket);
    socket.destroy();
  }

  /** Node's own timeouts start anew with each byte, also with the line ends that may come before a request. */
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
    else answer(response, REFUSALS.busy);
    // The body is let go at once, and the request itself only with its answer.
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
    // Node holds on to the requests of a destroyed socket until this event, so they count until then.
    socket.on('close', () => {
      close(socket);
      for (const settle of connection.unanswered) settle();
    });
  });
}
