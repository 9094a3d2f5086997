// Decides which weeks count as current, and detects that data has stopped arriving.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import { Installs, mondayOf, type Period } from '../count/installs.js';
import type { Usage } from './usage.js';

/** The number of days in a week. */
export const WEEK = 7;
const CURRENT_WEEKS = 4;
/**
 * How many days without data are normal, for each kind of data. A weekly summary is sent only when the tool next runs
 * after its week, so it gets longer.
 */
const USUAL_SILENCE = { ids: WEEK, day: WEEK, week: 3 * WEEK, first_run: WEEK };

/** The last day with data, for single events (`ids`), daily summaries and weekly summaries. */
export type LastDays = Readonly<Record<'ids' | 'day' | 'week', number>>;

/** A calendar week that has data, and the reporting periods in it. */
export interface Week {
  readonly monday: number;
  readonly periods: readonly Period[];
}

/** Describes data that has stopped arriving: its last day, and how many days ago that was. */
export interface Silence {
  readonly lastDay: number;
  readonly days: number;
}

/** The dates that the report's data covers. All days are counted from 1970. */
export interface Calendar {
  /** The last four weeks that have data, oldest first. */
  readonly current: readonly Week[];
  /** The current weeks that are complete, so that no more data is expected for them. */
  readonly closed: readonly Week[];
  /**
   * For each kind of data, the last day that reached the `--min-installs` threshold. IDs are counted over the seven
   * days up to it.
   */
  readonly lastDays: LastDays;
  /** Set if data has stopped arriving. */
  readonly silence: Silence | undefined;
}

/**
 * Returns the weeks that have data, without outliers, so that a few wrongly dated events cannot become the latest week.
 * Consecutive weeks after an empty one need half as many installs in total as the week before it. Releases with too few
 * installs to publish are not counted.
 */
function plausibleWeeks(usage: Usage, releases: ReadonlySet<Trait>): Week[] {
  const periods = new Map<number, Period[]>();
  for (const period of usage.active.periods.keys()) {
    if (period.firstDay !== undefined) ensure(periods, mondayOf(period.firstDay), () => []).push(period);
  }
  const weeks = [...periods].map(([monday, all]) => ({ monday, periods: all })).sort((a, b) => a.monday - b.monday);
  const sizes = new Map<number, number>();
  for (const release of releases) {
    for (const [{ firstDay = 0 }, { count }] of usage.traits.of(release).periods) {
      sizes.set(mondayOf(firstDay), (sizes.get(mondayOf(firstDay)) ?? 0) + count);
    }
  }
  const sizeOf = (some: readonly Week[]): number => some.reduce((sum, { monday }) => sum + (sizes.get(monday) ?? 0), 0);
  const stretches: Week[][] = [];
  for (const week of weeks) {
    const latest = stretches.at(-1);
    if (latest?.at(-1)?.monday === week.monday - WEEK) latest.push(week);
    else stretches.push([week]);
  }
  const believed: Week[] = [];
  for (const stretch of stretches) if (sizeOf(stretch) >= sizeOf(believed.slice(-1)) / 2) believed.push(...stretch);
  return believed;
}

const latestOf = (days: number[]): number => days.reduce((latest, day) => Math.max(latest, day), -Infinity);

/**
 * Returns the last day that passes `isWanted` and ends a seven-day window in which at least `least` installs reported.
 */
export function lastDayOf({ days }: Usage, least: number, isWanted: (day: number) => boolean = () => true): number {
  const weekUpTo = (day: number): Installs[] =>
    Array.from({ length: WEEK }, (_, back) => days.get(day - back) ?? []).flat();
  return latestOf([...days.keys()].filter((day) => isWanted(day) && Installs.distinctIn(weekUpTo(day)) >= least));
}

function lastDaysOf(usage: Usage, weeks: readonly Week[], minInstalls: number): LastDays {
  const mondays = new Set(weeks.map(({ monday }) => monday));
  const ofSummaries = (source: Period['source']): number[] =>
    weeks
      .flatMap(({ periods }) => periods)
      .filter((period) => period.source === source && usage.active.countIn(period) >= minInstalls)
      .flatMap(({ firstDay }) => firstDay ?? []);
  const ids = lastDayOf(usage, minInstalls, (day) => mondays.has(mondayOf(day)));
  return { ids, week: latestOf(ofSummaries('week')), day: latestOf(ofSummaries('day')) };
}

/**
 * Returns the weeks that are complete: ended, or for summaries ended a week ago. The last week is excluded if the
 * export seems to stop midweek.
 */
function closedAmong(current: readonly Week[], usage: Usage, today: number): Week[] {
  const lastWeekdayOf = ({ monday }: Week): number =>
    Array.from({ length: WEEK }, (_, at) => usage.days.has(monday + at)).lastIndexOf(true);
  const [last, ...earlier] = current.toReversed();
  const isCutShort = last && earlier.length > 0 && earlier.every((week) => lastWeekdayOf(week) > lastWeekdayOf(last));
  return current.filter((week) => {
    const delay = week.periods.some(({ source }) => source !== 'ids') ? WEEK : 0;
    return week.monday + WEEK + delay <= today && !(week === last && isCutShort);
  });
}

/**
 * Detects that data has stopped arriving. Returns `undefined` if there is no dated data, or if any kind of data is as
 * recent as expected.
 */
export function silenceOf(
  lastDays: Record<keyof typeof USUAL_SILENCE, number>,
  { today, until = today }: Dates,
): Silence | undefined {
  const lastDay = Math.min(today, until);
  const sources = (['ids', 'week', 'day', 'first_run'] as const).filter((source) => lastDays[source] > -Infinity);
  if (sources.length === 0 || sources.some((source) => lastDay - lastDays[source] < USUAL_SILENCE[source]))
    return undefined;
  const latest = Math.max(...Object.values(lastDays));
  return { lastDay: latest, days: lastDay - latest };
}

/** The report's current day, and the `--until` day if one was given, in days since 1970. */
export interface Dates {
  readonly today: number;
  readonly until?: number;
}

/**
 * Finds the current and complete weeks, and whether data has stopped. `release_first_run` events (`firstRuns`) only
 * show that data still arrives, and do not affect which weeks are current.
 */
export function calendarOf(
  usage: Usage,
  firstRuns: Usage,
  releases: ReadonlySet<Trait>,
  minInstalls: number,
  dates: Dates,
): Calendar {
  const { today, until } = dates;
  const weeks = plausibleWeeks(usage, releases);
  const lastDays = lastDaysOf(usage, weeks, minInstalls);
  const current = weeks.slice(-CURRENT_WEEKS);
  const closed = closedAmong(current, usage, Math.min(today, (until ?? Infinity) + 1));
  // A small tool normally has weeks with few installs, so a tenth of its busiest week is enough to show that data still
  // arrives.
  const busiest = weeks.reduce(
    (most, { periods }) => Math.max(most, ...periods.map((each) => usage.active.countIn(each))),
    0,
  );
  const trickle = Math.min(minInstalls, Math.ceil(busiest / 10));
  const lastOfFirstRuns = lastDayOf(firstRuns, Math.max(1, trickle), (day) => day <= today);
  const silence = silenceOf({ ...lastDaysOf(usage, weeks, trickle), first_run: lastOfFirstRuns }, dates);
  return { current, closed, lastDays, silence };
}
