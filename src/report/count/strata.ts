// Sorts counts by what they weigh. Whether a weight is believed is decided once all are read, in `figures/weights.ts`.
import { ensure } from '../../platform/maps.js';
import type { CardinalityLimit } from './cardinality.js';

/** A lower rate is believed only if it is declared, or if several installs agree on it. */
export const PLAIN_RATE = 0.01;
export const LOWEST_RATE = 1e-6;
const MAX_RATES = 100;
const MAX_NOISY = 1000;

/** Events of one name that were kept at one rate. */
export interface Sampled {
  readonly kind: 'sampled';
  readonly number: number;
  readonly event: string;
  readonly rate: number;
  /** How many events each stands for in a median or a comparison. */
  readonly weight: number;
}

/** Summaries that gave one count for a cell. */
export interface Rounded {
  readonly kind: 'rounded';
  readonly number: number;
  /** As it was rounded, before it was divided by `details`. */
  readonly count: number;
  /** The chance with which they told it. */
  readonly details: number;
}

/** Noisy summaries of one version, `epsilon` and length of period. */
export interface Noisy {
  readonly kind: 'noisy';
  readonly number: number;
  readonly epsilon: number;
}

export type Stratum = Sampled | Rounded | Noisy;

/** The chance with which an event or summary of this stratum tells each detail. */
export const detailsOf = (stratum: Stratum): number => (stratum.kind === 'rounded' ? stratum.details : 1);

/** One of a few hundred numbers, for a rate or `epsilon` that there is no room for. */
const coarse = (number: number): number => Number(Math.min(Math.max(number, LOWEST_RATE / 10), 100).toPrecision(1));

/** Makes each stratum on first use. */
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
    const weight = 1 / (rate === declaredRate ? rate : Math.max(rate, PLAIN_RATE));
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
