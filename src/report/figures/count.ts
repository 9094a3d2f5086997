// What the rows add up to for one thing: how often it was reported, by which installs, and how long it took.
import { Installs, type Reporter } from '../count/installs.js';
import type { Stratum } from '../count/strata.js';

/** Hosts send two significant digits, so only other input has more durations than this. It is then rounded like theirs. */
const MAX_EXACT = 2000;

interface Reports {
  times: number;
  /** The same, but each counts once for each entry of its summary that has the value, since those share one draw. */
  timesShared: number;
}

/** The reports of one value, or of one event. */
export class Count {
  readonly reports: Map<Stratum, Reports> = new Map();
  readonly installs: Installs;
  /** `event` or `event.field`: what a user can agree to, or not. */
  readonly subject: string;

  constructor(minInstalls: number, subject = '') {
    this.installs = new Installs(minInstalls);
    this.subject = subject;
  }

  add(stratum: Stratum, reporter: Reporter, entries = 1): void {
    const reports = this.reports.get(stratum) ?? { times: 0, timesShared: 0 };
    if (reports.times++ === 0) this.reports.set(stratum, reports);
    reports.timesShared += entries;
    this.installs.add(reporter);
  }
}

/** How often some things were reported, without weights. */
export function timesOf(counts: readonly Count[]): number {
  return counts.flatMap(({ reports }) => [...reports.values()]).reduce((sum, { times }) => sum + times, 0);
}

/** Whether enough installs reported one or another of some things in one period for them to be shown together. */
export function areCommon(things: readonly { readonly installs: Installs }[]): boolean {
  return Installs.areCommon(things.map(({ installs }) => installs));
}

/** Durations in milliseconds, kept so that their median is exact. */
export class Durations {
  readonly installs: Installs;
  private readonly weights = new Map<number, number>();

  constructor(minInstalls: number) {
    this.installs = new Installs(minInstalls);
  }

  add(ms: number, weight: number, reporter: Reporter): void {
    const value = this.weights.size < MAX_EXACT ? ms : Number(ms.toPrecision(2));
    this.weights.set(value, (this.weights.get(value) ?? 0) + weight);
    this.installs.add(reporter);
  }

  /** The lowest value that at least half are no longer than; `undefined` if too few installs gave any. */
  static medianOf(all: readonly Durations[]): number | undefined {
    if (!areCommon(all)) return undefined;
    const values = all.flatMap(({ weights }) => [...weights]).sort(([a], [b]) => a - b);
    let left = values.reduce((sum, [, weight]) => sum + weight, 0) / 2;
    for (const [ms, weight] of values) {
      left -= weight;
      // The table holds seven digits.
      if (left < 1e-6) return Number(ms.toPrecision(7));
    }
    return undefined;
  }
}
