// Computes release adoption: how many installs run each release, week by week.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { type LastDays, WEEK } from './calendar.js';

/**
 * Summaries arrive late, so a kind of data still counts as current if it ends within this many days of the newest data.
 */
const CURRENT_DAYS = 21;
/** Once most installs have had a release for this many days, it becomes the baseline even if it was a regression. */
const SETTLING_DAYS = 28;

/** Divides time into intervals of `days` days, the latest of which ends on the day `last`. */
interface Grid {
  readonly days: number;
  readonly last: number;
}

/**
 * One interval of the adoption chart. `installs` maps each release's index in version order to its number of installs.
 */
export interface Span {
  readonly firstDay: number;
  readonly days: number;
  readonly installs: Map<number, number>;
}

/**
 * Chooses the intervals of the adoption chart: the summaries' periods if summaries still arrive, and otherwise
 * seven-day intervals that end with the last event.
 */
function gridOf({ ids, week, day }: LastDays): Grid | undefined {
  const isCurrent = (last: number): boolean => last > Math.max(ids, week, day) - CURRENT_DAYS;
  if (isCurrent(week)) return { days: WEEK, last: week + WEEK - 1 };
  if (isCurrent(day)) return { days: 1, last: day };
  return isCurrent(ids) ? { days: WEEK, last: ids } : undefined;
}

const sumOf = (installs: Span['installs']): number => [...installs.values()].reduce((sum, each) => sum + each);

/**
 * Counts installs by release in each interval, oldest first. An install counts once per interval, under the last
 * release that it ran.
 */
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
        // Use only the first day's daily summaries. They have no ID, so one install's summaries on several days would
        // count several times.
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

/**
 * Returns the version-order index of the newest release that most installs have run, or passed, for four weeks. Returns
 * -1 if there is none.
 */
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
