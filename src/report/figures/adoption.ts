// Which releases installs have, week by week.

import { ensure } from '../../platform/maps.js';
import { SOURCES, type Source } from '../count/installs.js';
import { isCommon, type Releases, type Sighting } from '../count/releases.js';

/** Summaries arrive late, so they count as current for this long after the last sign of any install. */
const CURRENT_DAYS = 21;
const WEEK = 7;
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

/** For each source, the first few senders of each day. */
type Days = Record<Source, Map<number, Set<number>>>;

function daysOf(releases: Releases, minInstalls: number): Days {
  const days: Days = { ids: new Map(), week: new Map(), day: new Map() };
  releases.forEachSighting(({ source, day, sender }) => {
    const senders = ensure(days[source], day, () => new Set<number>());
    if (senders.size < minInstalls) senders.add(sender);
  });
  return days;
}

/** Days with data, none over a week after the one before; how many senders they had, and how many in their last week. */
interface Stretch {
  last: number;
  readonly all: { count: number; latest?: number };
  readonly atEnd: { count: number; latest?: number };
}

/**
 * The last day to believe. After a gap, the data must have half as many senders as before it, or it is misdated. Those
 * of a release that few installs reported have no say.
 */
function horizonOf(releases: Releases, days: Days): number {
  const stretches = new Map<number, Stretch>();
  let [stretch, coveredTo]: [Stretch | undefined, number] = [undefined, -Infinity];
  for (const day of SOURCES.flatMap((source) => [...days[source].keys()]).sort((a, b) => a - b)) {
    if (!stretch || day - coveredTo > WEEK) stretch = { last: day, all: { count: 0 }, atEnd: { count: 0 } };
    stretch.last = day;
    stretches.set(day, stretch);
    coveredTo = Math.max(coveredTo, days.week.has(day) ? day + WEEK - 1 : day);
  }
  const [first, ...later] = new Set(stretches.values());
  if (!first || later.length === 0) return Infinity;
  const common = new Set([...releases.all.values()].filter(isCommon).map(({ number }) => number));
  releases.forEachSighting(({ day, sender, release }) => {
    if (!common.has(release)) return;
    const { last, all, atEnd } = stretches.get(day) ?? first;
    for (const senders of day > last - WEEK ? [all, atEnd] : [all]) {
      if (senders.latest !== sender) senders.count++;
      senders.latest = sender;
    }
  });
  return later.reduce((believed, next) => (next.all.count >= believed.atEnd.count / 2 ? next : believed), first).last;
}

/** The periods of the summaries, while those still come, and otherwise weeks that end with the last event. */
function gridOf(releases: Releases, minInstalls: number): Grid | undefined {
  const days = daysOf(releases, minInstalls);
  const horizon = horizonOf(releases, days);
  /** The latest day on which enough senders were seen, or for IDs within the week up to it. */
  function lastOf(source: Source): number {
    const reach = source === 'ids' ? WEEK : 1;
    const sendersBy = (day: number): Set<number> =>
      new Set(Array.from({ length: reach }, (_, back) => [...(days[source].get(day - back) ?? [])]).flat());
    const latestFirst = [...days[source].keys()].filter((day) => day <= horizon).sort((a, b) => b - a);
    return latestFirst.find((day) => sendersBy(day).size >= minInstalls) ?? -Infinity;
  }
  const [ids, week, day] = [lastOf('ids'), lastOf('week'), lastOf('day')];
  const isCurrent = (last: number): boolean => last > Math.max(ids, week, day) - CURRENT_DAYS;
  if (isCurrent(week)) return { days: WEEK, last: week + WEEK - 1 };
  if (isCurrent(day)) return { days: 1, last: day };
  return isCurrent(ids) ? { days: WEEK, last: ids } : undefined;
}

const sumOf = (installs: Span['installs']): number => [...installs.values()].reduce((sum, each) => sum + each);

/** The spans, oldest first. An install counts once in each, under the last release that it was seen with there. */
export function spansOf(releases: Releases, rankOf: (release: number) => number, minInstalls: number): Span[] {
  const grid = gridOf(releases, minInstalls);
  if (!grid) return [];
  const spans = new Map<number, Map<number, number>>();
  const count = (firstDay: number, release: number, change: number): void => {
    const installs = ensure(spans, firstDay, () => new Map<number, number>());
    installs.set(rankOf(release), (installs.get(rankOf(release)) ?? 0) + change);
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
    .map(([firstDay, installs]) => ({ firstDay, days: grid.days, installs }))
    .filter(({ installs }) => sumOf(installs) >= minInstalls)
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
