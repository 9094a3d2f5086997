import { asCount, parseObject } from '../platform/json.js';
import type { Reply, SendResult } from './contract.js';

/** The codes of gRPC that matter in the `Status` with which OTLP, and our receivers in both protocols, answer an error. */
export const STATUS_CODES = { invalidArgument: 3, failedPrecondition: 9 } as const;

/** The error of a batch that a receiver has asked to get later, since it lacks the declaration of that release. */
export const POSTPONED: string = 'POSTPONED';

/** The statuses by which a server, or its gateway, says that it takes nothing at present. */
const UNAVAILABLE = [429, 502, 503, 504];

/** `Retry-After` in milliseconds, whether it gives seconds or a date. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (!header) return 0;
  return asCount(/^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now);
}

/** True for a page that is meant for a person, as a portal or a web filter shows. No collector answers with one. */
function isWebPage(body: string): boolean {
  return /^\s*</.test(body) && /<(!doctype html|html|head|body|title|meta|script)[\s>]/i.test(body);
}

/**
 * What a reply means for its batch. A batch is given up only if the destination itself says that it is at fault, since
 * any other answer may come from a gateway in front. With `needsStatus`, a 400 must hold OTLP's `Status` to say so.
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
