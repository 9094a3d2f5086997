import { asCount } from '../platform/json.js';
import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import type { Pause } from '../store/ledger.js';

/** The error that is noted before an inline request, in case the host is gone when the answer comes. */
export const NO_ANSWER_YET: string = 'NO_ANSWER_YET';

const FIRST_MS = 2000;
const LONGEST_MS = 60 * MINUTE_MS;

/** The pause after one more failure. `jitter` is a random number from 0 to 1. */
export function nextPause(before: Pause | undefined, askedMs: number, now: number, jitter: number): Pause {
  const failures = asCount(before?.failures) + 1;
  const backoffMs = Math.round((Math.min(LONGEST_MS, FIRST_MS * 2 ** (failures - 1)) * (1 + jitter)) / 2);
  return { since: now, failures, backoffMs, askedMs };
}

/** How much of a pause is left. With `askedOnly`, our own back-off is ignored. A clock set back ends it. */
export function remainingMs(pause: Pause | undefined, now: number, askedOnly: boolean): number {
  const passed = now - asCount(pause?.since);
  const asked = Math.min(asCount(pause?.askedMs), DAY_MS);
  const own = askedOnly ? 0 : Math.min(asCount(pause?.backoffMs), LONGEST_MS);
  return passed < 0 ? 0 : Math.max(0, asked - passed, own - passed);
}
