// Sorts reports by their weight, and decides which weights to believe: anyone with the public key can send any.
import { ensure } from '../../platform/maps.js';
import type { Noisy, Rounded, Sampled } from './cell.js';
import { type Room, WITNESSES } from './room.js';

/** A lower rate is believed only if it is declared, or if `WITNESSES` agree on it. */
export const PLAIN_RATE = 0.01;
const LOWEST_RATE = 1e-6;
/** A higher count is believed only up to `LEAD` times the count in the summary of this `RANK`. */
const PLAIN_COUNT = 1024;
const LEAD = 32;
const RANK = 3;
const MAX_RATES = 100;
const MAX_NOISY = 1000;

/** One of a few hundred numbers, for a rate or `epsilon` that there is no room for. */
const coarse = (number: number): number => Number(Math.min(Math.max(number, LOWEST_RATE / 10), 100).toPrecision(1));

/** The strata of all that was read. */
export class Strata {
  readonly noisy: Map<string, Noisy> = new Map();
  private readonly sampled = new Map<string, Map<number, Sampled>>();
  private readonly rounded = new Map<number, Rounded>();
  /** The highest count of each summary, for each event and, under `undefined`, for any. */
  private readonly peaks = new Map<string | undefined, number[]>();
  private readonly room: Room;

  constructor(room: Room) {
    this.room = room;
  }

  /** Counts an event into its stratum. */
  addSampled(event: string, given: number, sender: number): Sampled {
    const rates = ensure(this.sampled, event, () => new Map<number, Sampled>());
    const fits = rates.has(given) || this.room.admits(`rate of ${event}`, `${given}`, rates.size, MAX_RATES);
    const rate = fits ? given : coarse(given);
    const stratum = ensure(rates, rate, (): Sampled => ({ kind: 'sampled', rate, size: 0, senders: new Set() }));
    stratum.size++;
    if (stratum.senders.size < WITNESSES) stratum.senders.add(sender);
    return stratum;
  }

  /** Counts a noisy summary into its stratum. */
  addNoisy(version: unknown, given: number, period: string): Noisy {
    const name = `${period} ${given} ${typeof version === 'object' ? '' : version}`;
    const fits = this.noisy.has(name) || this.room.admits('noise', name, this.noisy.size, MAX_NOISY);
    const [key, epsilon] = fits ? [name, given] : [`${period} ${coarse(given)}`, coarse(given)];
    const stratum = ensure(this.noisy, key, (): Noisy => ({ kind: 'noisy', epsilon, size: 0, presence: new Map() }));
    stratum.size++;
    return stratum;
  }

  /** Notes the highest count that a summary gave for each event. */
  addPeaks(peaks: ReadonlyMap<string, number>): void {
    let highest = 0;
    for (const [event, peak] of peaks) {
      ensure(this.peaks, event, () => []).push(peak);
      highest = Math.max(highest, peak);
    }
    if (highest > 0) ensure(this.peaks, undefined, () => []).push(highest);
  }

  roundedTo(count: number): Rounded {
    return ensure(this.rounded, count, (): Rounded => ({ kind: 'rounded', count }));
  }

  /** What the reports of an event weigh, and how many of them claimed more. */
  weightsOf(event: string, declaredRate: number | undefined): Weights {
    const strata = [...(this.sampled.get(event)?.values() ?? [])];
    const isBelieved = ({ rate, size, senders }: Sampled): boolean =>
      rate >= PLAIN_RATE ||
      rate === declaredRate ||
      (rate >= LOWEST_RATE && (strata.length === 1 ? size : senders.size) >= WITNESSES);
    const usual = Math.min(this.ranked(event), this.ranked(undefined));
    const countOf = (count: number): number => (count > Math.max(PLAIN_COUNT, LEAD * usual) ? usual : count);
    const doubtedRates = strata.reduce((sum, stratum) => sum + (isBelieved(stratum) ? 0 : stratum.size), 0);
    const doubtedCounts = this.peaks.get(event)?.filter((peak) => countOf(peak) < peak).length ?? 0;
    const rateOf = (stratum: Sampled): number => (isBelieved(stratum) ? stratum.rate : 1);
    const lowestRate = strata.reduce((min, each) => Math.min(min, each.size < WITNESSES ? 1 : rateOf(each)), 1);
    return { rateOf, countOf, lowestRate, doubted: doubtedRates + doubtedCounts };
  }

  private ranked(event: string | undefined): number {
    const peaks = this.peaks.get(event)?.sort((a, b) => b - a) ?? [];
    return peaks[RANK - 1] ?? peaks.at(-1) ?? Infinity;
  }
}

/** The rates and counts of one event, as far as they are believed. */
export interface Weights {
  rateOf(stratum: Sampled): number;
  countOf(count: number): number;
  /** The lowest rate that more than a few events have. */
  readonly lowestRate: number;
  readonly doubted: number;
}
