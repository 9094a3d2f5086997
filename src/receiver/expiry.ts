// Decides which days of stored events have expired. Normally one day expires at a time, so several at once suggest a
// wrong clock or `retentionDays`, and their deletion is delayed by 24 hours. No side effects.

import type { Declaration } from '../declaration/declaration.js';
import { asCount, parseObject } from '../platform/json.js';
import { DAY_MS, toMinute } from '../platform/time.js';

/**
 * A delayed deletion that is older than this starts its wait again, because the clock has jumped or the receiver was
 * stopped.
 */
const MAX_HOLD_MS = 7 * DAY_MS;

/** Returns the shortest `retentionDays` that any release promised its users, or `Infinity` if none sets one. */
export function retentionOf(declarations: readonly Declaration[]): number {
  return Math.min(...declarations.map(({ options }) => options.retentionDays ?? Infinity));
}

/**
 * Returns the oldest day to keep, in days since 1970. A day expires as soon as its start is `retentionDays` old, so
 * that no event is kept longer than users were told.
 */
export const firstDayKept = (retentionDays: number, now: number): number =>
  Math.floor(now / DAY_MS) - retentionDays + 1;

/**
 * A delayed deletion of expired data: when the delay began (`since`), and the oldest day to keep at that time
 * (`firstDay`).
 */
export interface Hold {
  readonly since: number;
  readonly firstDay: number;
  /** How many days of data are waiting to be deleted. */
  readonly days: number;
}

/** Parses the stored JSON of a delayed deletion. Returns `undefined` if the text is missing or invalid. */
export function holdIn(text: string | undefined): Hold | undefined {
  const { since, firstDay, days } = parseObject(text) ?? {};
  return typeof since === 'number' && typeof firstDay === 'number'
    ? { since, firstDay, days: asCount(days) }
    : undefined;
}

/**
 * Decides which `stored` days to delete now. If several have expired at once, it deletes none for 24 hours and returns
 * a `hold`, to be passed as `before` next time. While that delay lasts, `hold` is the same object as `before`.
 */
export function planExpiry(
  stored: readonly number[],
  firstDay: number,
  now: number,
  before: Hold | undefined,
): { toDelete: number[]; hold?: Hold } {
  const expired = stored.filter((day) => day < firstDay);
  if (expired.length <= 1) return { toDelete: expired };
  const waited = before ? now - before.since : -1;
  // The earlier warning counts only if the retention cutoff has moved no further than the elapsed time explains.
  const isAnnounced =
    before && waited >= 0 && waited <= MAX_HOLD_MS && firstDay <= before.firstDay + Math.ceil(waited / DAY_MS);
  if (!isAnnounced) return { toDelete: [], hold: { since: now, firstDay, days: expired.length } };
  return waited >= DAY_MS ? { toDelete: expired } : { toDelete: [], hold: before };
}

/** Returns the warning about a delayed deletion, for the log and `/health`. */
export function holdInWords({ since, days }: Hold): string {
  const until = toMinute(since + DAY_MS);
  return `The data of ${days} days would expire at once. Check the clock and retentionDays. If that still holds at ${until}, it is deleted.`;
}
