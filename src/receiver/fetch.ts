// A receiver as a function from a `Request` to a `Response`.

import type { TelemetryEvent } from '../declaration/spec.js';
import type { Answer } from './protocol.js';
import { batchIn, isAnswer, MAX_BODY_BYTES, REFUSALS, refusalOfHead } from './protocol.js';
import type { Reception } from './reception.js';

/** Where a receiver keeps events. If either function throws or rejects, the host gets a 503 and tries again later. */
export interface ReceiverStore {
  /** Resolves once the events are safe. An event can come again, under the same `uuid`. */
  keep(events: TelemetryEvent[]): unknown;
  /** Deletes every event with this `distinct_id`. */
  erase(id: string): unknown;
}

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
    return REFUSALS.malformed;
  }
  return Buffer.concat(chunks);
}

/** Answers a request that is meant to bring events. */
export async function receive(request: Request, reception: Reception, store: ReceiverStore): Promise<Answer> {
  if (request.method === 'GET' || request.method === 'HEAD') return REFUSALS.noSuchPath;
  const header = (name: string): string | null => request.headers.get(name);
  const body = refusalOfHead(request.method, header, MAX_BODY_BYTES) ?? (await bodyOf(request));
  const batch = isAnswer(body) ? body : batchIn(body, header('content-encoding'), MAX_BODY_BYTES);
  const accepted = isAnswer(batch) ? batch : await reception(batch, { now: Date.now(), isInDoubt: false });
  if (isAnswer(accepted)) return accepted;
  try {
    if (accepted.events.size > 0) await store.keep([...accepted.events.values()]);
    for (const id of new Set(accepted.toErase)) await store.erase(id);
  } catch {
    return REFUSALS.unstored;
  }
  return accepted.answer;
}
