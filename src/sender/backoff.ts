import { asCount } from '../platform/json.js';
import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import type { Pause } from '../store/ledger.js';

/**
 * A placeholder error that is stored before the tool's own process sends a request. It remains if the process exits
 * before the response, so that the next run backs off.
 */
export const NO_ANSWER_YET: string = 'NO_ANSWER_YET';

const FIRST_MS = 2000;
const LONGEST_MS = 60 * MINUTE_MS;

/**
 * Returns the backoff after one more failure: 2 s doubled for each earlier failure, capped at an hour, times a factor
 * from 0.5 to 1 set by `jitter` (0 to 1). `askedMs` is the server's `Retry-After`.
 */
export function nextPause(before: Pause | undefined, askedMs: number, now: number, jitter: number): Pause {
  const failures = asCount(before?.failures) + 1;
  const backoffMs = Math.round((Math.min(LONGEST_MS, FIRST_MS * 2 ** (failures - 1)) * (1 + jitter)) / 2);
  return { since: now, failures, backoffMs, askedMs };
}

/**
 * Returns the milliseconds left before the next retry. With `askedOnly`, only the server's `Retry-After` counts, and
 * not the exponential backoff. Returns 0 if the clock was set back.
 */
export function remainingMs(pause: Pause | undefined, now: number, askedOnly: boolean): number {
  const passed = now - asCount(pause?.since);
  const asked = Math.min(asCount(pause?.askedMs), DAY_MS);
  const own = askedOnly ? 0 : Math.min(asCount(pause?.backoffMs), LONGEST_MS);
  return passed < 0 ? 0 : Math.max(0, asked - passed, own - passed);
}
