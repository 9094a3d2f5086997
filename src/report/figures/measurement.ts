// The weighted rates and the typical time of one command in one release.
import type { Period } from '../count/installs.js';
import {
  MEASURES,
  type Measure,
  type Observation,
  observationOf,
  RATES,
  RatioSample,
  reportedIn,
  scaleOf,
} from './ratio.js';
import type { Sample } from './samples.js';

export type Ratios = Record<Measure, RatioSample>;

export const noRatios = (): Ratios =>
  Object.fromEntries(MEASURES.map((measure) => [measure, new RatioSample()])) as Ratios;

/** The install with the most failures so far. */
interface Worst {
  readonly observation: Observation;
  readonly period: Period;
  readonly reported: number;
  readonly failures: number;
  /** The most of any other install so far, and at least 1. */
  next: number;
}

/** Adds up installs. The one with the most failures counts for no more than the next, or it could drown all the others. */
export class Measurement {
  private readonly ratios = noRatios();
  private readonly worst = new Map<Measure, Worst>();

  /** Adds all the samples of one install. */
  add(samples: readonly Sample[], period: Period): void {
    const reported = reportedIn(samples);
    this.ratios.duration.add(observationOf(samples, 'duration'), period, reported);
    for (const rate of RATES) {
      const observation = observationOf(samples, rate);
      const failures = observation.y * scaleOf(reported);
      const known = this.worst.get(rate);
      if (failures > (known?.failures ?? 0)) {
        this.worst.set(rate, { observation, period, reported, failures, next: Math.max(1, known?.failures ?? 0) });
        if (known) this.ratios[rate].add(known.observation, known.period, known.reported);
      } else {
        if (known) known.next = Math.max(known.next, failures);
        this.ratios[rate].add(observation, period, reported);
      }
    }
  }

  /** The ratios, once all installs have been added. */
  finish(): Ratios {
    for (const [rate, { observation, period, reported, failures, next }] of this.worst) {
      this.ratios[rate].add(observation, period, reported, scaleOf(reported) * Math.min(1, next / failures));
    }
    this.worst.clear();
    return this.ratios;
  }
}
