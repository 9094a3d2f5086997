import { asCount, parseObject } from '../platform/json.js';
import type { Reply, SendResult } from './contract.js';

const ROUTING = [404, 405, 410];

/** `Retry-After` in milliseconds, whether it gives seconds or a date. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (!header) return 0;
  return asCount(/^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now);
}

/** True for a page that is meant for a person, as a portal or a web filter shows. No collector answers with one. */
function isWebPage(body: string): boolean {
  return /^\s*</.test(body) && /<(!doctype html|html|head|body|title|meta|script)[\s>]/i.test(body);
}

/** What a reply means for its batch. `isPassing` tells the error statuses after which the protocol tries again. */
export function resultOf({ status, retryAfter, body }: Reply, isPassing: (status: number) => boolean): SendResult {
  const error = `HTTP ${status}`;
  const retry = { kind: 'retry', error, askedMs: retryAfterMs(retryAfter, Date.now()) } as const;
  if (status >= 200 && status < 300)
    return isWebPage(body) ? { ...retry, error: 'WEB_PAGE' } : { kind: 'accepted', refused: 0 };
  if (status === 413) return { kind: 'too_large', error };
  // These come from something in between, and say nothing about the events.
  // A proxy that has lost its route answers in plain text, and both protocols answer in JSON.
  const isOfProxy = (ROUTING.includes(status) || status >= 500) && !parseObject(body);
  const intercepted = status < 400 || status === 407 || status === 511 || isWebPage(body) || isOfProxy;
  return intercepted || isPassing(status) ? retry : { kind: 'refused', error };
}
