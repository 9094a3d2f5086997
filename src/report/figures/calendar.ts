// Which weeks of the data are today's, and whether the data has stopped.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import { Installs, mondayOf, type Period } from '../count/installs.js';
import type { Usage } from './usage.js';

export const WEEK = 7;
const CURRENT_WEEKS = 4;
/** A week's summary is sent after that week, at the next run, so those may be this late. */
const USUAL_SILENCE = { ids: WEEK, day: WEEK, week: 3 * WEEK, first_run: WEEK };

/** A day for events, and for the summaries of each length of period. */
export type LastDays = Readonly<Record<'ids' | 'day' | 'week', number>>;

/** A calendar week that has data. */
export interface Week {
  readonly monday: number;
  readonly periods: readonly Period[];
}

/** The data's last day, and how many days ago that was. */
export interface Silence {
  readonly lastDay: number;
  readonly days: number;
}

/** Where the data lies in time. All days are counted from 1970. */
export interface Calendar {
  /** The last four weeks that have data, oldest first. */
  readonly current: readonly Week[];
  /** Those of them to which no more data will come. */
  readonly closed: readonly Week[];
  /** For each source, the last day by which enough installs were seen: for IDs, within the week up to it. */
  readonly lastDays: LastDays;
  /** Set if the data has stopped. */
  readonly silence: Silence | undefined;
}

/**
 * A few events with a wrong date must not become the latest week. So the weeks after an empty one are believed only if
 * they have half as many installs as the week before it. Installs of a release that few reported have no say.
 */
function believedWeeks(usage: Usage, releases: ReadonlySet<Trait>): Week[] {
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

/** The last of the wanted days by which a week had enough IDs, or first runs. */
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

/** A week is closed once it has ended, and for summaries a week later. An export that ends midweek leaves its last open. */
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

/** The silence, if no source has data that is as recent as it usually is by the report's last day. */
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

/** The day on which the report is made, and the last one that it counts, if that is given. */
export interface Dates {
  readonly today: number;
  readonly until?: number;
}

/** `firstRuns` move no week. They only show that data still arrives. */
export function calendarOf(
  usage: Usage,
  firstRuns: Usage,
  releases: ReadonlySet<Trait>,
  minInstalls: number,
  dates: Dates,
): Calendar {
  const { today, until } = dates;
  const weeks = believedWeeks(usage, releases);
  const lastDays = lastDaysOf(usage, weeks, minInstalls);
  const current = weeks.slice(-CURRENT_WEEKS);
  const closed = closedAmong(current, usage, Math.min(today, (until ?? Infinity) + 1));
  // A small tool has weeks with few installs, so for it a trickle is no silence.
  const busiest = weeks.reduce(
    (most, { periods }) => Math.max(most, ...periods.map((each) => usage.active.countIn(each))),
    0,
  );
  const trickle = Math.min(minInstalls, Math.ceil(busiest / 10));
  const lastOfFirstRuns = lastDayOf(firstRuns, Math.max(1, trickle), (day) => day <= today);
  const silence = silenceOf({ ...lastDaysOf(usage, weeks, trickle), first_run: lastOfFirstRuns }, dates);
  return { current, closed, lastDays, silence };
}
