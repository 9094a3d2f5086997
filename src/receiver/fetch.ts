// A receiver as a function from a `Request` to a `Response`.

import type { Answer, Batch } from './protocol.js';
import { answerTo, batchIn, isAnswer, MAX_BODY_BYTES, REFUSALS, refusalOfHead } from './protocol.js';
import type { Reception, Storage } from './reception.js';

export function responseOf({ status, body }: Answer): Response {
  return new Response(body, { status, headers: { 'content-type': 'application/json', 'cache-control': 'no-store' } });
}

/** The body, or its refusal, which comes as soon as it is certain. */
async function bodyOf(request: Request): Promise<Buffer | Answer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) return REFUSALS.tooLarge;
      chunks.push(chunk);
    }
  } catch {
    return REFUSALS.incomplete;
  }
  return Buffer.concat(chunks);
}

/** The batch of a request, or its refusal. */
async function readBatch(request: Request): Promise<Batch | Answer> {
  const header = (name: string): string | null => request.headers.get(name);
  const body = refusalOfHead(request.method, header, MAX_BODY_BYTES) ?? (await bodyOf(request));
  if (isAnswer(body)) return body;
  const batch = batchIn(body, header('content-encoding'), MAX_BODY_BYTES);
  // A platform may end the stream of a body that broke off without an error.
  return batch === REFUSALS.malformed && body.length < Number(header('content-length')) ? REFUSALS.incomplete : batch;
}

/** Answers a request that is meant to bring events. */
export async function receive(request: Request, reception: Reception, storage: Storage): Promise<Answer> {
  if (request.method === 'GET' || request.method === 'HEAD') return REFUSALS.noSuchPath;
  const batch = await readBatch(request);
  if (isAnswer(batch)) return batch;
  try {
    const accepted = await reception(batch, Date.now(), storage.isInDoubt);
    if (isAnswer(accepted)) return accepted;
    await storage.store(accepted);
    return answerTo(accepted, accepted.counts);
  } catch {
    return REFUSALS.unstored;
  }
}
