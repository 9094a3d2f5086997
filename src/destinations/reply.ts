import { asCount, parseObject } from '../platform/json.js';
import type { Reply, SendResult } from './contract.js';

/**
 * The gRPC status codes that askfirst reads from the `Status` body of an error response. OTLP servers send that body,
 * and askfirst's receivers send it for PostHog requests too.
 */
export const STATUS_CODES = { invalidArgument: 3, failedPrecondition: 9 } as const;

/**
 * The error code for a batch that the receiver asks to have resent later, because it does not yet have the event
 * definitions of this version of the tool.
 */
export const POSTPONED: string = 'POSTPONED';

/** HTTP statuses which mean that the server or its gateway is unavailable for all requests, not just this batch. */
const UNAVAILABLE = [429, 502, 503, 504];

/** Converts a `Retry-After` header, in seconds or as a date, to milliseconds from `now`. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (!header) return 0;
  return asCount(/^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now);
}

/**
 * Returns true if a response body is HTML, which comes from a captive portal or web filter and never from a collector.
 */
function isWebPage(body: string): boolean {
  return /^\s*</.test(body) && /<(!doctype html|html|head|body|title|meta|script)[\s>]/i.test(body);
}

/**
 * Decides from an HTTP response whether the batch was accepted, should be retried or is dropped. It is dropped only if
 * the destination itself blames the batch, because any other error may come from a gateway. With `needsStatus`, a 400
 * drops it only if the body is an OTLP `Status` with INVALID_ARGUMENT.
 */
export function resultOf({ status, retryAfter, body }: Reply, needsStatus = false): SendResult {
  const error = `HTTP ${status}`;
  const askedMs = retryAfterMs(retryAfter, Date.now());
  const mayBeThisBatch = status >= 400 && !UNAVAILABLE.includes(status) && askedMs === 0;
  const retry = { kind: 'retry', error, mayBeThisBatch, askedMs } as const;
  if (status >= 200 && status < 300)
    return isWebPage(body) ? { ...retry, error: 'WEB_PAGE' } : { kind: 'accepted', refused: 0 };
  if (status === 413) return { kind: 'too_large', error };
  const code = parseObject(body)?.code;
  if (status === 503 && code === STATUS_CODES.failedPrecondition) return { kind: 'postponed', error: POSTPONED };
  const blamesBatch = needsStatus ? code === STATUS_CODES.invalidArgument : !isWebPage(body);
  return status === 400 && blamesBatch ? { kind: 'refused', error } : retry;
}
