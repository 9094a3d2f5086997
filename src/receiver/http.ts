// What `serve` and `listen` share: the port, and reading and answering what `posthog()` and `otlp()` send.
import { once } from 'node:events';
import type http from 'node:http';
import type { AddressInfo } from 'node:net';
import zlib from 'node:zlib';
import { Refusal } from '../maintainer/tool.js';
import { codeOf } from '../platform/attempt.js';
import { type Json, parseObject } from '../platform/json.js';

export const PORT_OPTION = { type: 'string', default: '4318' } as const;

export function portIn(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new Refusal('--port takes a number up to 65535.', 2);
  return Number(text);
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

/** The items of a request: PostHog's events, or OTLP's `resourceLogs`. */
export interface Batch {
  readonly protocol: 'posthog' | 'otlp';
  readonly items: Json[];
}

/** How much a request may take up. */
export interface Room {
  /** For its body, packed and unpacked. */
  readonly maxBytes: number;
  /** Asks for memory that all requests share. */
  take?(bytes: number): boolean;
}

/** The body, or the status to refuse it with. That comes as soon as it is certain. */
function bodyOf(request: http.IncomingMessage, room: Room): Promise<Buffer | number> {
  if (request.method !== 'POST') return Promise.resolve(405);
  if (Number(request.headers['content-length']) > room.maxBytes) return Promise.resolve(413);
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    function onData(chunk: Buffer): void {
      size += chunk.length;
      chunks.push(chunk);
      if (size <= room.maxBytes && room.take?.(chunk.length) !== false) return;
      request.off('data', onData);
      chunks.length = 0;
      resolve(size > room.maxBytes ? 413 : 503);
    }
    request.on('data', onData).on('close', () => resolve(400));
    request.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
  });
}

/** The batch in a body, or the status to refuse it with. */
function batchIn(body: Buffer, encoding: string | undefined, room: Room): Batch | number {
  let unpacked = body;
  try {
    if (encoding?.toLowerCase() === 'gzip') unpacked = zlib.gunzipSync(body, { maxOutputLength: room.maxBytes });
  } catch (error) {
    return codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? 413 : 400;
  }
  if (unpacked !== body && room.take?.(unpacked.length) === false) return 503;
  const { batch, resourceLogs } = parseObject(unpacked.toString()) ?? {};
  if (Array.isArray(batch)) return { protocol: 'posthog', items: batch };
  return Array.isArray(resourceLogs) ? { protocol: 'otlp', items: resourceLogs } : 400;
}

/** The batch of a request, or the status to refuse it with. */
export async function readBatch(request: http.IncomingMessage, room: Room): Promise<Batch | number> {
  const body = await bodyOf(request, room);
  return typeof body === 'number' ? body : batchIn(body, request.headers['content-encoding'], room);
}

/** Answers at once, but stays until the request has ended. A client that is cut off while it writes may miss the answer. */
export function answer(response: http.ServerResponse, status: number, body = '{}', type = 'application/json'): void {
  const { req: request } = response;
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) });
  if (request.readableEnded) return void response.end(body);
  response.write(body);
  request.on('end', () => response.end()).resume();
}
