import { asCount, isObject, parseObject } from '../platform/json.js';
import { retryAfterMs } from '../sender/backoff.js';
import type { Reply } from './http.js';

/** What became of a batch. `error` is a status or a code, never a message. */
export type Verdict =
  | { readonly kind: 'accepted'; readonly refused: number; readonly error?: undefined }
  | { readonly kind: 'refused' | 'too_large'; readonly error: string }
  | { readonly kind: 'retry'; readonly error: string; readonly askedMs?: number };

/** The only statuses that the OTLP specification allows a client to retry. */
const OTLP_RETRIES = [429, 502, 503, 504];

/** Judges a reply by the rules of its protocol. */
export function verdictOf(protocol: 'posthog' | 'otlp', { status, retryAfter, body }: Reply, now: number): Verdict {
  if (status >= 200 && status < 300) {
    const partial = protocol === 'otlp' && parseObject(body)?.partialSuccess;
    return { kind: 'accepted', refused: isObject(partial) ? asCount(Number(partial.rejectedLogRecords)) : 0 };
  }
  const error = `HTTP ${status}`;
  if (status === 413) return { kind: 'too_large', error };
  // A redirect or a 407 comes from something in between, and says nothing about the events.
  const intercepted = status < 400 || status === 407;
  const passing = protocol === 'otlp' ? OTLP_RETRIES.includes(status) : [408, 429].includes(status) || status >= 500;
  return intercepted || passing
    ? { kind: 'retry', error, askedMs: retryAfterMs(retryAfter, now) }
    : { kind: 'refused', error };
}
