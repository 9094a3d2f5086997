// Which releases installs have, week by week.

import { ensure } from '../../platform/maps.js';
import type { Source } from '../count/installs.js';
import type { Releases, Sighting } from '../count/releases.js';

/** Summaries arrive late, so they count as current for this long after the last sign of any install. */
const CURRENT_DAYS = 21;

/** Spans of `days` days, of which the latest ends with the day `last`. */
interface Grid {
  readonly days: number;
  readonly last: number;
}

/** A span with enough installs, and how many of them have each release, by its number. */
export interface Span {
  readonly firstDay: number;
  readonly installs: Map<number, number>;
}

/** The latest day on which enough senders were seen, or for IDs within the week up to it. A few wrong clocks cannot move it. */
function lastDayOf(releases: Releases, wanted: Source, minInstalls: number): number {
  const days = new Map<number, Set<number>>();
  releases.forEachSighting(({ source, day, sender }) => {
    const senders = source === wanted && ensure(days, day, () => new Set<number>());
    if (senders && senders.size < minInstalls) senders.add(sender);
  });
  const reach = wanted === 'ids' ? 7 : 1;
  const sendersBy = (day: number): Set<number> =>
    new Set(Array.from({ length: reach }, (_, back) => [...(days.get(day - back) ?? [])]).flat());
  return [...days.keys()].sort((a, b) => b - a).find((day) => sendersBy(day).size >= minInstalls) ?? -Infinity;
}

/** The periods of the summaries, while those still come, and otherwise weeks that end with the last event. */
function gridOf(releases: Releases, minInstalls: number): Grid | undefined {
  const lastOf = (source: Source): number => lastDayOf(releases, source, minInstalls);
  const [ids, week, day] = [lastOf('ids'), lastOf('week'), lastOf('day')];
  const isCurrent = (last: number): boolean => last > Math.max(ids, week, day) - CURRENT_DAYS;
  if (isCurrent(week)) return { days: 7, last: week + 6 };
  if (isCurrent(day)) return { days: 1, last: day };
  return isCurrent(ids) ? { days: 7, last: ids } : undefined;
}

/** The spans, oldest first. An install counts once in each, under the last release that it was seen with there. */
export function spansOf(releases: Releases, rankOf: (release: number) => number, minInstalls: number): Span[] {
  const grid = gridOf(releases, minInstalls);
  if (!grid) return [];
  const spans = new Map<number, Map<number, number>>();
  const count = (firstDay: number, release: number, change: number): void => {
    const installs = ensure(spans, firstDay, () => new Map<number, number>());
    installs.set(release, (installs.get(release) ?? 0) + change);
  };
  /** For each span, the sighting under which the latest sender is counted there. */
  const counted = new Map<number, Sighting>();
  releases.forEachSighting((seen) => {
    const { sender, source, day, release } = seen;
    const firstDay = grid.last + 1 - grid.days * (Math.floor((grid.last - day) / grid.days) + 1);
    // An install sends a daily summary on many days of a week, and nothing ties those together.
    if (day > grid.last || (source === 'day' && day !== firstDay)) return;
    const before = counted.get(firstDay);
    if (before?.sender === sender) {
      const isLater = (day - before.day || rankOf(release) - rankOf(before.release)) > 0;
      if (!isLater) return;
      count(firstDay, before.release, -1);
    }
    count(firstDay, release, 1);
    counted.set(firstDay, seen);
  });
  return [...spans]
    .map(([firstDay, installs]) => ({ firstDay, installs }))
    .filter(({ installs }) => [...installs.values()].reduce((sum, each) => sum + each) >= minInstalls)
    .sort((a, b) => a.firstDay - b.firstDay);
}
