// Counts distinct installs. Every number of installs in the report comes from this file.
import { ensure } from '../../platform/maps.js';
import { DAY_MS, startOfWeek } from '../../platform/time.js';
import type { Trait } from './dictionary.js';

/**
 * What represents an install in the data: an ID, a weekly or daily summary, or a `release_first_run` event. `by_hand`
 * is for events that the user sends explicitly, such as feedback, which count as no install.
 */
export type Source = 'ids' | 'week' | 'day' | 'first_run' | 'by_hand';

/**
 * A calendar week, or one day for daily summaries. IDs rotate and summaries have none, so installs are known to be
 * distinct only within one period.
 */
export interface Period {
  readonly source: Source;
  /**
   * The period's first day, in days since 1970. `undefined` groups undated data, or all `release_first_run` events of
   * one release.
   */
  readonly firstDay: number | undefined;
  /** The release to which this period's count of installs is limited, if any, as for `release_first_run` events. */
  readonly release?: Trait;
}

/** One install within one period, represented by an ID or a summary. */
export interface Reporter {
  readonly install: number;
  readonly period: Period;
  /** For a summary, its period restricted to its release. An install sends at most one summary for each such period. */
  readonly inRelease?: Period;
  /**
   * True for an extra summary, sent for a release other than the install's busiest. It counts as an install only within
   * its own release.
   */
  readonly isOfAnotherRelease?: boolean;
}

/** Returns the Monday of the week that contains `day`. Both are in days since 1970. */
export const mondayOf = (day: number): number => startOfWeek(day * DAY_MS) / DAY_MS;

/** Returns true if a period's data has no install ID: anonymous summaries and `release_first_run` events. */
export const isOfSummaries = ({ source }: Period): boolean => source !== 'ids' && source !== 'by_hand';

/**
 * Counts installs as the distinct IDs plus the summaries of the busiest period. Summaries from different periods are
 * not added up, because they may come from the same installs.
 */
export class Headcount {
  ids = 0;
  private readonly summaries = new Map<Period, number>();

  /** Adds an ID or summary. The caller must not add the same one twice. */
  add(period: Period, count = 1): void {
    if (isOfSummaries(period)) this.summaries.set(period, (this.summaries.get(period) ?? 0) + count);
    else this.ids += count;
  }

  /** Adds another count of installs to this one, or subtracts it if `sign` is -1. */
  addAll(other: Headcount, sign: number): void {
    this.ids += sign * other.ids;
    for (const [period, count] of other.summaries) this.add(period, sign * count);
  }

  get installs(): number {
    return this.ids + [...this.summaries.values()].reduce((most, count) => Math.max(most, count), 0);
  }
}

interface InPeriod {
  readonly period: Period;
  count: number;
  /** The estimated number of installs. One whose value was randomly sampled counts as 1 / its sampling probability. */
  weight: number;
  /**
   * The first installs seen, up to the privacy threshold `--min-installs`. That is enough to tell whether several small
   * sets of installs reach the threshold together.
   */
  readonly first: number[];
}

const nobodyIn = (period: Period): InPeriod => ({ period, count: 0, weight: 0, first: [] });

/**
 * The set of installs that reported one thing, by period. Installs must be added in table order, because only
 * consecutive duplicates are detected.
 */
export class Installs {
  readonly periods: Map<Period, InPeriod> = new Map();
  /** The weighted number of installs over all periods. */
  readonly overall: Headcount = new Headcount();
  /**
   * The installs that sent summaries, by period and release. These counts are used only for the `--min-installs`
   * threshold.
   */
  private byRelease: Map<Period, InPeriod> | undefined;
  private readonly minInstalls: number;
  private lastInstall = -1;
  private lastPeriod: Period | undefined;
  private latest: InPeriod | undefined;

  constructor(minInstalls: number) {
    this.minInstalls = Math.max(1, minInstalls);
  }

  add({ install, period, inRelease, isOfAnotherRelease }: Reporter, weight = 1): void {
    const isNew = install !== this.lastInstall;
    if (!isNew && period === this.lastPeriod) return;
    this.lastInstall = install;
    this.lastPeriod = period;
    if (inRelease) {
      this.byRelease ??= new Map();
      this.addTo(
        ensure(this.byRelease, inRelease, () => nobodyIn(inRelease)),
        install,
        weight,
      );
    }
    if (isOfAnotherRelease) return;
    if (isNew) this.overall.add(period, weight);
    if (period !== this.latest?.period) this.latest = ensure(this.periods, period, () => nobodyIn(period));
    this.addTo(this.latest, install, weight);
  }

  private addTo(inPeriod: InPeriod, install: number, weight: number): void {
    inPeriod.weight += weight;
    if (inPeriod.count++ < this.minInstalls) inPeriod.first.push(install);
  }

  get isEmpty(): boolean {
    return this.lastInstall < 0;
  }

  countIn(period: Period): number {
    return this.periods.get(period)?.count ?? 0;
  }

  /**
   * Returns the sum of the install counts of `periods`. An install counts once for each period in which it reported.
   */
  sumOver(periods: readonly Period[]): number {
    return periods.reduce((sum, period) => sum + this.countIn(period), 0);
  }

  /**
   * Returns the sum of the install counts of `periods`, scaled up where summaries send only a random sample of values.
   */
  weightOver(periods: readonly Period[]): number {
    return periods.reduce((sum, period) => sum + (this.periods.get(period)?.weight ?? 0), 0);
  }

  /**
   * Returns the size of the union of several sets of installs, for each period. A size is exact if every set is below
   * the threshold, and otherwise a lower bound.
   */
  static unionOf(all: readonly Installs[]): Map<Period, number> {
    const members = new Map<Period, Set<number>>();
    for (const { periods, byRelease = [] } of all) {
      for (const [period, { first }] of [...periods, ...byRelease]) {
        const known = members.get(period) ?? new Set();
        for (const install of first) known.add(install);
        members.set(period, known);
      }
    }
    return new Map([...members].map(([period, { size }]) => [period, size]));
  }

  /**
   * Returns the number of distinct IDs and summaries in any of the sets, over all periods. It is exact below the
   * threshold.
   */
  static distinctIn(all: readonly Installs[]): number {
    return new Set(all.flatMap(({ periods }) => [...periods.values()].flatMap(({ first }) => first))).size;
  }

  /**
   * Returns true if the union of the sets reaches the `--min-installs` threshold in a single period. If `periods` is
   * given, only those are considered.
   */
  static areCommon(all: readonly Installs[], periods?: readonly Period[]): boolean {
    const least = all[0]?.minInstalls ?? 1;
    return [...Installs.unionOf(all)].some(([period, count]) => count >= least && (periods?.includes(period) ?? true));
  }
}
