// Which days a receiver deletes. Normally one expires at a time, so several at once may be a slip. Pure.

import type { Declaration } from '../declaration/declaration.js';
import { asCount, parseObject } from '../platform/json.js';
import { DAY_MS, toMinute } from '../platform/time.js';

/** A hold that is older has seen the clock leap, or the receiver stand still, and starts anew. */
const MAX_HOLD_MS = 7 * DAY_MS;

/** The shortest that any release has promised. */
export function retentionOf(declarations: readonly Declaration[]): number {
  return Math.min(...declarations.map(({ options }) => options.retentionDays ?? Infinity));
}

/** A day goes when its first moment is that old, so that no event outlives the time that users were shown. */
export const firstDayKept = (retentionDays: number, now: number): number =>
  Math.floor(now / DAY_MS) - retentionDays + 1;

/** A deletion that waits: when that began, and the first day that was to be kept then. */
export interface Hold {
  readonly since: number;
  readonly firstDay: number;
  /** How many days of data it is about. */
  readonly days: number;
}

/** The hold in stored text, if there is one. */
export function holdIn(text: string | undefined): Hold | undefined {
  const { since, firstDay, days } = parseObject(text) ?? {};
  return typeof since === 'number' && typeof firstDay === 'number'
    ? { since, firstDay, days: asCount(days) }
    : undefined;
}

/** Which of the `stored` days to delete now, and the hold to keep for the next look: `before` itself if that goes on. */
export function planExpiry(
  stored: readonly number[],
  firstDay: number,
  now: number,
  before: Hold | undefined,
): { toDelete: number[]; hold?: Hold } {
  const expired = stored.filter((day) => day < firstDay);
  if (expired.length <= 1) return { toDelete: expired };
  const waited = before ? now - before.since : -1;
  // What would go now must be what was announced, and no more than has aged since.
  const isAnnounced =
    before && waited >= 0 && waited <= MAX_HOLD_MS && firstDay <= before.firstDay + Math.ceil(waited / DAY_MS);
  if (!isAnnounced) return { toDelete: [], hold: { since: now, firstDay, days: expired.length } };
  return waited >= DAY_MS ? { toDelete: expired } : { toDelete: [], hold: before };
}

/** For the log and for `/health`. */
export function holdInWords({ since, days }: Hold): string {
  const until = toMinute(since + DAY_MS);
  return `The data of ${days} days would expire at once. Check the clock and retentionDays. If that still holds at ${until}, it is deleted.`;
}
