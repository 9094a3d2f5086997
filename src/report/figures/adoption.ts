// Which releases installs have, week by week.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { type LastDays, WEEK } from './calendar.js';

/** Summaries arrive late, so they count as current for this long after the last sign of any install. */
const CURRENT_DAYS = 21;
/** After this long, a change that most installs have is the new normal. */
const SETTLING_DAYS = 28;

/** Spans of `days` days, of which the latest ends with the day `last`. */
interface Grid {
  readonly days: number;
  readonly last: number;
}

/** A span with enough installs, and how many of them have each release, by its rank. */
export interface Span {
  readonly firstDay: number;
  readonly days: number;
  readonly installs: Map<number, number>;
}

/** The periods of the summaries, while those still come, and otherwise weeks that end with the last event. */
function gridOf({ ids, week, day }: LastDays): Grid | undefined {
  const isCurrent = (last: number): boolean => last > Math.max(ids, week, day) - CURRENT_DAYS;
  if (isCurrent(week)) return { days: WEEK, last: week + WEEK - 1 };
  if (isCurrent(day)) return { days: 1, last: day };
  return isCurrent(ids) ? { days: WEEK, last: ids } : undefined;
}

const sumOf = (installs: Span['installs']): number => [...installs.values()].reduce((sum, each) => sum + each);

/** The spans, oldest first. An install counts once in each, under the last release that it was seen with there. */
export function spansOf(rows: Rows, lastDays: LastDays, ranks: ReadonlyMap<Trait, number>): Span[] {
  const grid = gridOf(lastDays);
  if (!grid) return [];
  const spans = new Map<number, Map<number, number>>();
  rows.forEachInstall((all) => {
    const latest = new Map<number, { day: number; rank: number }>();
    for (const { reporter, release, counts } of all) {
      const [{ source }, rank] = [reporter.period, ranks.get(release)];
      for (const { day } of counts) {
        if (rank === undefined || source === 'by_hand' || reporter.isOfAnotherRelease) continue;
        if (day === undefined || day > grid.last) continue;
        const firstDay = grid.last + 1 - grid.days * (Math.floor((grid.last - day) / grid.days) + 1);
        // An install sends a daily summary on many days of a week, and nothing ties those together.
        if (source === 'day' && day !== firstDay) continue;
        const before = latest.get(firstDay);
        if (!before || (day - before.day || rank - before.rank) > 0) latest.set(firstDay, { day, rank });
      }
    }
    for (const [firstDay, { rank }] of latest) {
      const installs = ensure(spans, firstDay, () => new Map<number, number>());
      installs.set(rank, (installs.get(rank) ?? 0) + 1);
    }
  });
  return [...spans]
    .map(([firstDay, installs]) => ({ firstDay, days: grid.days, installs }))
    .filter(({ installs }) => sumOf(installs) >= rows.minInstalls)
    .sort((a, b) => a.firstDay - b.firstDay);
}

/** The rank of the newest release that most installs have had, or a later one, for four weeks. -1 if there is none. */
export function settledRankIn(spans: readonly Span[]): number {
  const medians = spans.map(({ installs }) => {
    let left = sumOf(installs) / 2;
    const newestFirst = [...installs].sort(([a], [b]) => b - a);
    const median = newestFirst.find(([, count]) => {
      left -= count;
      return left < 0;
    });
    return median?.[0] ?? -1;
  });
  return medians.sort((a, b) => b - a)[SETTLING_DAYS / (spans[0]?.days ?? WEEK) - 1] ?? -1;
}
