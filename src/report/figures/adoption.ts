// Which releases installs have, week by week.
import { SOURCES } from '../count/installs.js';
import type { Releases } from '../count/releases.js';
import { ensure } from '../count/strata.js';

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

/** For each source, the latest day such that enough senders were seen by then. A few wrong clocks cannot move it. */
function lastDaysOf({ sightings }: Releases, minInstalls: number): number[] {
  const byDay = SOURCES.map(() => new Map<number, Set<number>>());
  for (const { source, day, sender } of sightings) {
    const senders = ensure(byDay[source] ?? new Map<number, Set<number>>(), day, () => new Set());
    if (senders.size < minInstalls) senders.add(sender);
  }
  return byDay.map((days, source) => {
    const reach = SOURCES[source] === 'ids' ? 7 : 1;
    const sendersBy = (day: number): Set<number> =>
      new Set(Array.from({ length: reach }, (_, back) => [...(days.get(day - back) ?? [])]).flat());
    return [...days.keys()].sort((a, b) => b - a).find((day) => sendersBy(day).size >= minInstalls) ?? -Infinity;
  });
}

/** The periods of the summaries, while those still come, and otherwise weeks that end with the last event. */
function gridOf(releases: Releases, minInstalls: number): Grid | undefined {
  const [ids = -Infinity, week = -Infinity, day = -Infinity] = lastDaysOf(releases, minInstalls);
  const isCurrent = (last: number): boolean => last > Math.max(ids, week, day) - CURRENT_DAYS;
  if (isCurrent(week)) return { days: 7, last: week + 6 };
  if (isCurrent(day)) return { days: 1, last: day };
  return isCurrent(ids) ? { days: 7, last: ids } : undefined;
}

/** The spans, oldest first. An install counts once in each, under the last release that it was seen with there. */
export function spansOf(releases: Releases, rankOf: (release: number) => number, minInstalls: number): Span[] {
  const grid = gridOf(releases, minInstalls);
  if (!grid) return [];
  const size = releases.all.size;
  const byRank = new Map([...releases.all.values()].map(({ number }) => [rankOf(number), number]));
  /** For the first day of each span and each sender, a number that grows with the day, and then with the release. */
  const latest = new Map<number, Map<number, number>>();
  for (const { sender, source, day, release } of releases.sightings) {
    const firstDay = grid.last + 1 - grid.days * (Math.floor((grid.last - day) / grid.days) + 1);
    // An install sends a daily summary on many days of a week, and nothing ties those together.
    if (day > grid.last || (SOURCES[source] === 'day' && day !== firstDay)) continue;
    const senders = ensure(latest, firstDay, () => new Map<number, number>());
    senders.set(sender, Math.max(senders.get(sender) ?? 0, (day - firstDay) * size + rankOf(release)));
  }
  const spans: Span[] = [];
  for (const [firstDay, senders] of latest) {
    if (senders.size < minInstalls) continue;
    const installs = new Map<number, number>();
    for (const seen of senders.values()) {
      const release = byRank.get(seen % size) ?? 0;
      installs.set(release, (installs.get(release) ?? 0) + 1);
    }
    spans.push({ firstDay, installs });
  }
  return spans.sort((a, b) => a.firstDay - b.firstDay);
}
