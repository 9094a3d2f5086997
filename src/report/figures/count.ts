// Accumulators for one event or value: how often it was reported, by which installs, and with what durations.
import { Installs, type Reporter } from '../count/installs.js';
import type { Stratum } from '../count/strata.js';

/**
 * After this many distinct durations, further ones are rounded to two significant digits to bound memory. askfirst
 * already rounds that way, so real data is unaffected.
 */
const MAX_EXACT = 2000;

interface Reports {
  times: number;
  /**
   * How often a value was reported, each time weighted by how many events or commands in the same summary have it. A
   * summary's random sample keeps or drops those together, which increases the variance.
   */
  timesShared: number;
}

/** Counts the reports of one event or value, grouped by statistical weight, and the installs that sent them. */
export class Count {
  readonly reports: Map<Stratum, Reports> = new Map();
  readonly installs: Installs;
  /** The unit of consent that this count belongs to, as `event` or `event.field`. */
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

/** Returns the raw number of reports in `counts`, not scaled for sampling. */
export function timesOf(counts: readonly Count[]): number {
  return counts.flatMap(({ reports }) => [...reports.values()]).reduce((sum, { times }) => sum + times, 0);
}

/** Returns true if the installs behind `things`, taken together, reach the `--min-installs` threshold in one period. */
export function areCommon(things: readonly { readonly installs: Installs }[]): boolean {
  return Installs.areCommon(things.map(({ installs }) => installs));
}

/** A weighted histogram of durations in milliseconds, from which an exact median can be computed. */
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

  /** Returns the weighted lower median of all the durations, or `undefined` if too few installs reported any. */
  static medianOf(all: readonly Durations[]): number | undefined {
    if (!areCommon(all)) return undefined;
    const values = all.flatMap(({ weights }) => [...weights]).sort(([a], [b]) => a - b);
    let left = values.reduce((sum, [, weight]) => sum + weight, 0) / 2;
    for (const [ms, weight] of values) {
      left -= weight;
      // Durations are stored as 32-bit floats, which are accurate to seven digits.
      if (left < 1e-6) return Number(ms.toPrecision(7));
    }
    return undefined;
  }
}
