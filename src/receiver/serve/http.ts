// What `serve` and `listen` share: the port, and reading and answering a request of Node's HTTP server.

import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { Refusal } from '../../maintainer/tool.js';
import { codeOf } from '../../platform/attempt.js';
import type { Answer, Batch } from '../protocol.js';
import { batchIn, isAnswer, REFUSALS, refusalOfHead } from '../protocol.js';

export const PORT_OPTION = { type: 'string', default: '4318' } as const;

export function portIn(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new Refusal('--port takes a number up to 65535.', 2);
  return Number(text);
}

/** Node itself answers a request that broke off or is garbled with 400, at which a host would drop a sound batch. */
function refuseBroken(socket: Socket): void {
  const { status, body } = REFUSALS.incomplete;
  const head = `HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: application/json`;
  // On a connection that was used before, this could land in the middle of another answer.
  if (socket.writable && socket.bytesWritten === 0)
    socket.write(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroy();
}

/** A server that leaves every request to `listener`, also those that Node would refuse by itself. */
export function createHttpServer(listener: http.RequestListener, options: http.ServerOptions = {}): http.Server {
  return http
    .createServer({ ...options, requireHostHeader: false }, listener)
    .on('checkExpectation', listener)
    .on('clientError', (_, socket) => refuseBroken(socket as Socket));
}

/** Starts the server, and gives the line that says where. */
export async function bind(server: http.Server, port: number, host: string): Promise<string> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const flag = ['EADDRINUSE', 'EACCES'].includes(codeOf(error)) ? '--port' : '--host';
    throw new Refusal(`Cannot listen on port ${port} (${codeOf(error)}). Choose another with ${flag}.`, 4);
  });
  const bound = server.address() as AddressInfo;
  return `Listening on http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
}

/** How much a request may take up. */
export interface Room {
  /** For its body, packed and unpacked. */
  readonly maxBytes: number;
  /** Asks for memory that all requests share. */
  take?(bytes: number): boolean;
}

/** What a chunk takes of the memory, however few bytes it has. */
const MIN_CHUNK_BYTES = 256;

/** The body, or its refusal, which comes as soon as it is certain. */
function bodyOf(request: http.IncomingMessage, room: Room): Promise<Buffer | Answer> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    function onData(chunk: Buffer): void {
      size += chunk.length;
      chunks.push(chunk);
      if (size <= room.maxBytes && room.take?.(Math.max(chunk.length, MIN_CHUNK_BYTES)) !== false) return;
      request.off('data', onData);
      chunks.length = 0;
      resolve(size > room.maxBytes ? REFUSALS.tooLarge : REFUSALS.busy);
    }
    request.on('data', onData).on('close', () => resolve(REFUSALS.incomplete));
    request.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
  });
}

/** The batch of a request, or its refusal. */
export async function readBatch(request: http.IncomingMessage, room: Room): Promise<Batch | Answer> {
  const { method, headers } = request;
  const body = refusalOfHead(method, (name) => headers[name], room.maxBytes) ?? (await bodyOf(request, room));
  if (isAnswer(body)) return body;
  const batch = batchIn(body, headers['content-encoding'], room.maxBytes);
  const growth = isAnswer(batch) ? 0 : batch.bytes - body.length;
  return growth > 0 && room.take?.(growth) === false ? REFUSALS.busy : batch;
}

/** Answers at once, but stays until the request has ended. A client that is cut off while it writes may miss the answer. */
export function answer(
  response: http.ServerResponse,
  { status, body }: { status: number; body: string | Buffer },
  type = 'application/json',
): void {
  const { req: request } = response;
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) });
  if (request.readableEnded) return void response.end(body);
  response.write(body);
  request.on('end', () => response.end()).resume();
}
