// Groups data into strata, whose members have the same statistical weight: one sampling rate, rounded count or level of
// differential privacy noise. `figures/weights.ts` later decides which weights to trust.
import { ensure } from '../../platform/maps.js';
import type { CardinalityLimit } from './cardinality.js';

/** A sampling rate below this is trusted only if it is declared, or if several installs report it. */
export const MIN_TRUSTED_RATE = 0.01;
/** An undeclared sampling rate below this is never trusted. */
export const LOWEST_RATE = 1e-6;
const MAX_RATES = 100;
const MAX_NOISY = 1000;

/** A stratum (a group with equal statistical weight) of single events that share a name and a sampling rate. */
export interface Sampled {
  readonly kind: 'sampled';
  readonly number: number;
  readonly event: string;
  readonly rate: number;
  /** How many real events each sampled event represents in a median or a comparison. */
  readonly weight: number;
}

/**
 * A stratum (a group with equal statistical weight) of summary counts that share a rounded value and a sampling
 * probability.
 */
export interface Rounded {
  readonly kind: 'rounded';
  readonly number: number;
  /** A summary's count as rounded to a power of two, before the client scaled it up to make up for sampling. */
  readonly count: number;
  /**
   * The probability that the count was sent. For privacy, a summary sends only a random sample of some fields' values.
   */
  readonly details: number;
}

/**
 * A group of summaries with randomized-response noise that share a version, a period length and the differential
 * privacy parameter `epsilon`.
 */
export interface Noisy {
  readonly kind: 'noisy';
  readonly number: number;
  readonly epsilon: number;
}

/** A group of events or summary counts that have the same statistical weight. */
export type Stratum = Sampled | Rounded | Noisy;

/**
 * Returns the probability that a summary in this group sends any one value, such as a flag, of which it sends a random
 * sample for privacy. It is 1 for data that is not sampled that way.
 */
export const detailsOf = (stratum: Stratum): number => (stratum.kind === 'rounded' ? stratum.details : 1);

/**
 * Rounds a sampling rate or the differential privacy parameter `epsilon` to one significant digit, which bounds the
 * number of distinct values once the cardinality limit is reached.
 */
const coarse = (number: number): number => Number(Math.min(Math.max(number, LOWEST_RATE / 10), 100).toPrecision(1));

/** Interns the strata, which are groups of data with the same sampling rate, rounded count or noise level. */
export class Strata {
  readonly all: Stratum[] = [];
  private readonly byRate = new Map<string, Map<number, Sampled>>();
  private readonly byCount = new Map<number, Map<number, Rounded>>();
  private readonly byNoise = new Map<string, Noisy>();
  private readonly limit: CardinalityLimit;

  constructor(limit: CardinalityLimit) {
    this.limit = limit;
  }

  sampled(event: string, given: number, declaredRate: number | undefined): Sampled {
    const rates = ensure(this.byRate, event, () => new Map<number, Sampled>());
    const fits = rates.has(given) || this.limit.admits(`rate of ${event}`, `${given}`, rates.size, MAX_RATES);
    const rate = fits ? given : coarse(given);
    const weight = 1 / (rate === declaredRate ? rate : Math.max(rate, MIN_TRUSTED_RATE));
    return ensure(rates, rate, () => this.numbered({ kind: 'sampled', event, rate, weight }));
  }

  rounded(count: number, details = 1): Rounded {
    const byCount = ensure(this.byCount, details, () => new Map<number, Rounded>());
    return ensure(byCount, count, () => this.numbered({ kind: 'rounded', count, details }));
  }

  noisy(version: string, given: number, period: string): Noisy {
    const name = `${period} ${given} ${version}`;
    const fits = this.byNoise.has(name) || this.limit.admits('noise', name, this.byNoise.size, MAX_NOISY);
    const [key, epsilon] = fits ? [name, given] : [`${period} ${coarse(given)}`, coarse(given)];
    return ensure(this.byNoise, key, () => this.numbered({ kind: 'noisy', epsilon }));
  }

  private numbered<const Fields extends object>(fields: Fields): Fields & { number: number } {
    const stratum = { ...fields, number: this.all.length };
    this.all.push(stratum as Fields & Stratum);
    return stratum;
  }
}
