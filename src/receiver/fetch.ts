// Handles a telemetry request with the Fetch API's `Request` and `Response`, for the Worker and `createReceiver`.

import type { Answer, Batch } from './protocol.js';
import { answerTo, batchIn, ERROR_RESPONSES, errorForHeaders, isAnswer, MAX_BODY_BYTES } from './protocol.js';
import type { Reception, Storage } from './reception.js';

/** Converts a status and a JSON body to an uncacheable Fetch API `Response`. */
export function responseOf({ status, body }: Answer): Response {
  return new Response(body, { status, headers: { 'content-type': 'application/json', 'cache-control': 'no-store' } });
}

/** Reads a request's body. Returns an error response as soon as the body exceeds the size limit or the stream fails. */
async function bodyOf(request: Request): Promise<Buffer | Answer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) return ERROR_RESPONSES.tooLarge;
      chunks.push(chunk);
    }
  } catch {
    return ERROR_RESPONSES.incomplete;
  }
  return Buffer.concat(chunks);
}

/** Reads and parses the batch of events in a request, or returns the error response. */
async function readBatch(request: Request): Promise<Batch | Answer> {
  const header = (name: string): string | null => request.headers.get(name);
  const body = errorForHeaders(request.method, header, MAX_BODY_BYTES) ?? (await bodyOf(request));
  if (isAnswer(body)) return body;
  const batch = batchIn(body, header('content-encoding'), MAX_BODY_BYTES);
  // Some platforms end a truncated body without an error. Report that as incomplete, so the client retries instead of
  // dropping the batch.
  return batch === ERROR_RESPONSES.malformed && body.length < Number(header('content-length'))
    ? ERROR_RESPONSES.incomplete
    : batch;
}

/**
 * Validates and stores the events in a request, and returns the response. A storage failure gives a 503, so the client
 * retries.
 */
export async function receive(request: Request, reception: Reception, storage: Storage): Promise<Answer> {
  if (request.method === 'GET' || request.method === 'HEAD') return ERROR_RESPONSES.noSuchPath;
  const batch = await readBatch(request);
  if (isAnswer(batch)) return batch;
  try {
    const accepted = await reception(batch, Date.now(), storage.isInDoubt);
    if (isAnswer(accepted)) return accepted;
    await storage.store(accepted);
    return answerTo(accepted, accepted.counts);
  } catch {
    return ERROR_RESPONSES.unstored;
  }
}
