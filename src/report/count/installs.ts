// The one way in which the report counts installs.
import { ensure } from '../../platform/maps.js';
import { DAY_MS, startOfWeek } from '../../platform/time.js';
import type { Trait } from './dictionary.js';

/** What stands for an install: an ID, the summary of a week or a day, or a first run. What is sent by hand stands for none. */
export type Source = 'ids' | 'week' | 'day' | 'first_run' | 'by_hand';

/** A calendar week, or the day of a daily summary. Two reporters are known to differ only within one period. */
export interface Period {
  readonly source: Source;
  /** Counted from 1970, or `undefined` for what has no date. */
  readonly firstDay: number | undefined;
  /** Set if it takes in only one release, as those of first runs do. */
  readonly release?: Trait;
}

/** One ID or summary in one period. */
export interface Reporter {
  readonly install: number;
  readonly period: Period;
  /** Of a summary, its period for its release alone. No two summaries in that come from one install. */
  readonly inRelease?: Period;
  /** True for a summary that an install sent beside that of its busiest release. It is an install only `inRelease`. */
  readonly isOfAnotherRelease?: boolean;
}

/** The Monday of the week that has this day. Both are counted from 1970. */
export const mondayOf = (day: number): number => startOfWeek(day * DAY_MS) / DAY_MS;

export const isOfSummaries = ({ source }: Period): boolean => source !== 'ids' && source !== 'by_hand';

/** Distinct IDs, plus the summaries of the busiest period. Those of other periods may come from the same installs. */
export class Headcount {
  ids = 0;
  private readonly summaries = new Map<Period, number>();

  /** Counts an ID or summary that it has not counted yet. */
  add(period: Period, count = 1): void {
    if (isOfSummaries(period)) this.summaries.set(period, (this.summaries.get(period) ?? 0) + count);
    else this.ids += count;
  }

  /** Adds those of another, or with a `sign` of -1 takes them away. */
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
  /** How many installs they stand for. One that told a detail stands for those that did not. */
  weight: number;
  /** The installs themselves, up to the threshold. That is enough to count a union of rare things. */
  readonly first: number[];
}

const nobodyIn = (period: Period): InPeriod => ({ period, count: 0, weight: 0, first: [] });

/** The installs that reported one thing, period by period. They must be added in the order of the table's rows. */
export class Installs {
  readonly periods: Map<Period, InPeriod> = new Map();
  /** With their weights. */
  readonly overall: Headcount = new Headcount();
  /** By `Reporter.inRelease`. These count only for the threshold. */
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

  /** An install counts once for each of the periods in which it reported. */
  sumOver(periods: readonly Period[]): number {
    return periods.reduce((sum, period) => sum + this.countIn(period), 0);
  }

  /** The same with their weights. */
  weightOver(periods: readonly Period[]): number {
    return periods.reduce((sum, period) => sum + (this.periods.get(period)?.weight ?? 0), 0);
  }

  /** The installs that reported any of `all`, in each period. A count is exact if each of them is under the threshold. */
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

  /** The IDs and summaries that reported any of `all` at any time. It is exact if it is under the threshold. */
  static distinctIn(all: readonly Installs[]): number {
    return new Set(all.flatMap(({ periods }) => [...periods.values()].flatMap(({ first }) => first))).size;
  }

  /** The threshold: true if enough installs reported one or another of `all` in one of the `periods`, or in any. */
  static areCommon(all: readonly Installs[], periods?: readonly Period[]): boolean {
    const least = all[0]?.minInstalls ?? 1;
    return [...Installs.unionOf(all)].some(([period, count]) => count >= least && (periods?.includes(period) ?? true));
  }
}
