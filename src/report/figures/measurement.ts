// Measures the weighted failure rates and the typical duration of one command in one release.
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

/** The statistics of each measure that is compared between releases: failures, errors, cancellations and duration. */
export type Ratios = Record<Measure, RatioSample>;

/** Returns empty statistics for each measure. */
export const noRatios = (): Ratios =>
  Object.fromEntries(MEASURES.map((measure) => [measure, new RatioSample()])) as Ratios;

/** The install with the most failures so far, which is held back so that its weight can be capped. */
interface Worst {
  readonly observation: Observation;
  readonly period: Period;
  readonly reported: number;
  readonly failures: number;
  /** The second-highest failure count of any install so far, and at least 1. */
  next: number;
}

/**
 * Accumulates rates and durations over installs. The install with the most failures is scaled down to the runner-up
 * (winsorizing), so that one broken machine cannot dominate.
 */
export class Measurement {
  private readonly ratios = noRatios();
  private readonly worst = new Map<Measure, Worst>();

  /** Adds all runs of one install. */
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

  /** Adds the capped outlier and returns the statistics. Call it after all installs have been added. */
  finish(): Ratios {
    for (const [rate, { observation, period, reported, failures, next }] of this.worst) {
      this.ratios[rate].add(observation, period, reported, scaleOf(reported) * Math.min(1, next / failures));
    }
    this.worst.clear();
    return this.ratios;
  }
}
