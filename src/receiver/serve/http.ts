// HTTP code that `askfirst serve` and `askfirst listen` share: binding a port, reading a batch and responding.

import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { CliError } from '../../maintainer/tool.js';
import { codeOf } from '../../platform/attempt.js';
import type { Answer, Batch } from '../protocol.js';
import { batchIn, ERROR_RESPONSES, errorForHeaders, isAnswer } from '../protocol.js';

/** The `parseArgs` definition of `--port`. The default is the standard OTLP/HTTP port. */
export const PORT_OPTION = { type: 'string', default: '4318' } as const;

/** Parses the value of `--port`. Throws a usage error if it is not a port number. */
export function portIn(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new CliError('--port takes a number up to 65535.', 2);
  return Number(text);
}

/**
 * Answers a truncated or garbled request with 408, so that the client retries. Node's default is 400 (`socketOnError`
 * in lib/_http_server.js), on which the client would drop a valid batch.
 */
function refuseBroken(socket: Socket): void {
  const { status, body } = ERROR_RESPONSES.incomplete;
  const head = `HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: application/json`;
  // Write only if the socket has sent nothing yet. Otherwise this could land in the middle of another response.
  if (socket.writable && socket.bytesWritten === 0)
    socket.write(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroy();
}

/**
 * Creates a server that passes every request to `listener`, including those that Node would reject itself for a missing
 * `Host` or an unknown `Expect` header.
 */
export function createHttpServer(listener: http.RequestListener, options: http.ServerOptions = {}): http.Server {
  return http
    .createServer({ ...options, requireHostHeader: false }, listener)
    .on('checkExpectation', listener)
    .on('clientError', (_, socket) => refuseBroken(socket as Socket));
}

/** Starts listening, and returns the "Listening on" line to print. */
export async function bind(server: http.Server, port: number, host: string): Promise<string> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const flag = ['EADDRINUSE', 'EACCES'].includes(codeOf(error)) ? '--port' : '--host';
    throw new CliError(`Cannot listen on port ${port} (${codeOf(error)}). Choose another with ${flag}.`, 4);
  });
  const bound = server.address() as AddressInfo;
  return `Listening on http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
}

/** The memory limits for reading one request. */
export interface BodyLimits {
  /** The size limit of the body, both before and after decompression. */
  readonly maxBytes: number;
  /** Reserves bytes from the memory budget that all requests share. Returns false if the budget is used up. */
  take?(bytes: number): boolean;
}

/** The least that a body chunk is charged against the memory budget, because even a tiny buffer has overhead. */
const MIN_CHUNK_BYTES = 256;

/**
 * Reads a request's body. Resolves to an error response as soon as a memory limit is exceeded or the connection closes.
 */
function bodyOf(request: http.IncomingMessage, limits: BodyLimits): Promise<Buffer | Answer> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    function onData(chunk: Buffer): void {
      size += chunk.length;
      chunks.push(chunk);
      if (size <= limits.maxBytes && limits.take?.(Math.max(chunk.length, MIN_CHUNK_BYTES)) !== false) return;
      request.off('data', onData);
      chunks.length = 0;
      resolve(size > limits.maxBytes ? ERROR_RESPONSES.tooLarge : ERROR_RESPONSES.busy);
    }
    request.on('data', onData).on('close', () => resolve(ERROR_RESPONSES.incomplete));
    request.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
  });
}

/** Reads and parses the batch of events in a request, or returns the error response. */
export async function readBatch(request: http.IncomingMessage, limits: BodyLimits): Promise<Batch | Answer> {
  const { method, headers } = request;
  const body = errorForHeaders(method, (name) => headers[name], limits.maxBytes) ?? (await bodyOf(request, limits));
  if (isAnswer(body)) return body;
  const batch = batchIn(body, headers['content-encoding'], limits.maxBytes);
  const growth = isAnswer(batch) ? 0 : batch.bytes - body.length;
  return growth > 0 && limits.take?.(growth) === false ? ERROR_RESPONSES.busy : batch;
}

/**
 * Writes a response at once, but ends it only after the request has been drained. A client that is disconnected while
 * still uploading may never read the response.
 */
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
