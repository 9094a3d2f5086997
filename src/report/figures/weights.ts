// Limits the effect of implausible sampling rates and counts, because anyone can send forged events to a public
// endpoint.
import { ensure } from '../../platform/maps.js';
import { MIN_DISTINCT_INSTALLS } from '../count/cardinality.js';
import { LOWEST_RATE, MIN_TRUSTED_RATE, type Sampled } from '../count/strata.js';

/**
 * Counts up to this are always trusted. A higher count that also exceeds `OUTLIER_FACTOR` times the third-highest summary's count
 * (`RANK`) is replaced by that count (winsorizing).
 */
const MAX_TRUSTED_COUNT = 1024;
const OUTLIER_FACTOR = 32;
const RANK = 3;

/** The sampling rates and counts of one event, with implausible ones corrected. */
export interface EventWeights {
  rateOf(stratum: Sampled): number;
  countOf(count: number): number;
  /** The lowest trusted sampling rate that at least five events have, or 1. */
  readonly lowestRate: number;
  /** How many events and summaries had an implausible sampling rate or count. */
  readonly doubted: number;
}

/** Collects the reported sampling rates and highest counts, to decide which are plausible. */
export class Weights {
  /** For each event and sampling rate, the number of events and the first five installs that sent them. */
  private readonly rates = new Map<string, Map<Sampled, { size: number; installs: Set<number> }>>();
  /** The highest count in each summary, by event name. The key `undefined` holds the highest across all events. */
  private readonly peaks = new Map<string | undefined, number[]>();

  addEvent(stratum: Sampled, install: number): void {
    const rates = ensure(this.rates, stratum.event, () => new Map());
    const seen = ensure(rates, stratum, () => ({ size: 0, installs: new Set() }));
    seen.size++;
    if (seen.installs.size < MIN_DISTINCT_INSTALLS) seen.installs.add(install);
  }

  /** Records one summary's highest count for each event. */
  addSummary(peaks: ReadonlyMap<string, number>): void {
    let highest = 0;
    for (const [event, peak] of peaks) {
      ensure(this.peaks, event, () => []).push(peak);
      highest = Math.max(highest, peak);
    }
    if (highest > 0) ensure(this.peaks, undefined, () => []).push(highest);
  }

  of(event: string, declaredRate: number | undefined): EventWeights {
    const rates = [...(this.rates.get(event) ?? [])].map(([{ rate }, { size, installs }]) => {
      const isAgreed = (this.rates.get(event)?.size === 1 ? size : installs.size) >= MIN_DISTINCT_INSTALLS;
      return {
        rate,
        size,
        isBelieved: rate >= MIN_TRUSTED_RATE || rate === declaredRate || (rate >= LOWEST_RATE && isAgreed),
      };
    });
    const doubted = new Map(rates.filter(({ isBelieved }) => !isBelieved).map(({ rate, size }) => [rate, size]));
    const usual = Math.min(this.ranked(event), this.ranked(undefined));
    const countOf = (count: number): number =>
      count > Math.max(MAX_TRUSTED_COUNT, OUTLIER_FACTOR * usual) ? usual : count;
    const doubtedCounts = this.peaks.get(event)?.filter((peak) => countOf(peak) < peak).length ?? 0;
    const frequent = rates.filter(({ size, isBelieved }) => isBelieved && size >= MIN_DISTINCT_INSTALLS);
    return {
      rateOf: ({ rate }) => (doubted.has(rate) ? 1 : rate),
      countOf,
      lowestRate: frequent.reduce((lowest, { rate }) => Math.min(lowest, rate), 1),
      doubted: [...doubted.values()].reduce((sum, size) => sum + size, doubtedCounts),
    };
  }

  private ranked(event: string | undefined): number {
    const peaks = this.peaks.get(event)?.sort((a, b) => b - a) ?? [];
    return peaks[RANK - 1] ?? peaks.at(-1) ?? Infinity;
  }
}
