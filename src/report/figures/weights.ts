// Decides which rates and counts to believe: anyone with the public key can send any.
import { ensure } from '../../platform/maps.js';
import { MIN_DISTINCT_INSTALLS } from '../count/cardinality.js';
import { LOWEST_RATE, PLAIN_RATE, type Sampled } from '../count/strata.js';

/** A higher count is believed only up to `LEAD` times the count in the summary of this `RANK`. */
const PLAIN_COUNT = 1024;
const LEAD = 32;
const RANK = 3;

/** The rates and counts of one event, as far as they are believed. */
export interface EventWeights {
  rateOf(stratum: Sampled): number;
  countOf(count: number): number;
  /** The lowest rate that more than a few events have. */
  readonly lowestRate: number;
  /** How many events and summaries claimed more than is believed. */
  readonly doubted: number;
}

/** The rates and the highest counts that were reported. */
export class Weights {
  /** By event, how many events each rate has, and the first few installs that gave it. */
  private readonly rates = new Map<string, Map<Sampled, { size: number; installs: Set<number> }>>();
  /** The highest count of each summary, for each event and, under `undefined`, for any. */
  private readonly peaks = new Map<string | undefined, number[]>();

  addEvent(stratum: Sampled, install: number): void {
    const rates = ensure(this.rates, stratum.event, () => new Map());
    const seen = ensure(rates, stratum, () => ({ size: 0, installs: new Set() }));
    seen.size++;
    if (seen.installs.size < MIN_DISTINCT_INSTALLS) seen.installs.add(install);
  }

  /** Notes the highest count that a summary gave for each event. */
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
        isBelieved: rate >= PLAIN_RATE || rate === declaredRate || (rate >= LOWEST_RATE && isAgreed),
      };
    });
    const doubted = new Map(rates.filter(({ isBelieved }) => !isBelieved).map(({ rate, size }) => [rate, size]));
    const usual = Math.min(this.ranked(event), this.ranked(undefined));
    const countOf = (count: number): number => (count > Math.max(PLAIN_COUNT, LEAD * usual) ? usual : count);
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
