// Tests whether one group of runs differs from another. The sampling unit is the install, so a hundred failures on one
// install are not a hundred independent observations.
import { Headcount, type Period } from '../count/installs.js';
import type { Sample } from './samples.js';

/**
 * The most runs that one install can weigh in a comparison. Its runs are correlated, so more add little evidence. Users
 * who hit a bug also roll back or leave, so a higher cap would let the unaffected installs outweigh them.
 */
export const MAX_RUNS = 3;

/**
 * Returns how many installs each side of a comparison needs. Fewer than five are too few to estimate the variance
 * between installs.
 */
export const installsToCompare = (minInstalls: number): number => Math.max(5, minInstalls);

/**
 * The rates that are compared between releases. `errors` counts the failures that had an error, not just a non-zero
 * exit code.
 */
export const RATES = ['failures', 'errors', 'cancellations'] as const;

/** Everything that is compared between releases: the rates and the duration. */
export const MEASURES = [...RATES, 'duration'] as const;

/** A quantity that is compared between releases. */
export type Measure = (typeof MEASURES)[number];

/**
 * One install's numerator `y` and denominator `x`: failures out of runs, or the sum of log durations over their number.
 */
export interface Observation {
  readonly y: number;
  readonly x: number;
}

/** Sums one install's runs into the numerator and denominator of a measure. */
export function observationOf(samples: readonly Sample[], measure: Measure): Observation {
  let y = 0;
  let x = 0;
  for (const sample of samples) {
    if (measure === 'duration' && Number.isNaN(sample.logMs)) continue;
    y += measure === 'duration' ? sample.logMs : sample[measure];
    x += measure === 'duration' ? 1 : sample.runs;
  }
  return { y, x };
}

/** Returns how many runs the samples reported, not scaled for sampling. */
export const reportedIn = (samples: readonly Sample[]): number =>
  samples.reduce((sum, { reported }) => sum + reported, 0);

/** Returns the weight of each run of an install that `reported` this many, so that its total is at most `MAX_RUNS`. */
export const scaleOf = (reported: number): number => Math.min(1, MAX_RUNS / reported);

const SUMS = ['size', 'x', 'y', 'xx', 'xy', 'yy', 'unitVarianceSum'] as const;

/** Running sums over installs, from which the ratio estimator Σy/Σx and its variance are computed. */
export class RatioSample {
  size = 0;
  x = 0;
  y = 0;
  xx = 0;
  xy = 0;
  yy = 0;
  /**
   * The sum of x²/n, where n is an install's reported runs. It is how much Σy² is expected to grow if each run adds a
   * variance of 1.
   */
  unitVarianceSum = 0;
  readonly heads: Headcount = new Headcount();
  /** The installs with a numerator above 0, such as those with at least one failure. */
  readonly affected: Headcount = new Headcount();

  /**
   * Adds one install's observation, multiplied by `scale`. `reported` is the install's total number of runs of the
   * command.
   */
  add(given: Observation, period: Period, reported: number, scale: number = scaleOf(reported)): void {
    if (given.x === 0 && given.y === 0) return;
    const y = given.y * scale;
    const x = given.x * scale;
    this.size++;
    this.x += x;
    this.y += y;
    this.xx += x * x;
    this.xy += x * y;
    this.yy += y * y;
    this.unitVarianceSum += (x * x) / reported;
    if (x > 0) this.heads.add(period);
    if (y > 0) this.affected.add(period);
  }

  /** Returns new statistics with the installs of `other` added, or subtracted if `sign` is -1. */
  plus(other: RatioSample, sign = 1): RatioSample {
    const sum = new RatioSample();
    for (const key of SUMS) sum[key] = this[key] + sign * other[key];
    for (const key of ['heads', 'affected'] as const) {
      sum[key].addAll(this[key], 1);
      sum[key].addAll(other[key], sign);
    }
    return sum;
  }

  /**
   * Returns the expected statistics if further runs failed at random until the failure rate was `rate`. This is used to
   * judge statistical power.
   */
  failingAt(rate: number): RatioSample {
    const [sample, rise] = [this.plus(new RatioSample()), rate - this.value];
    sample.y += rise * this.x;
    sample.xy += rise * this.xx;
    sample.yy += 2 * rise * this.xy + rise ** 2 * this.xx + Math.max(0, rise * (1 - rise)) * this.unitVarianceSum;
    return sample;
  }

  get value(): number {
    return this.y / this.x;
  }

  /**
   * The number of distinct installs. It can be below `size`, because summaries from different periods may come from the
   * same installs.
   */
  get installs(): number {
    return this.heads.installs;
  }

  /** Returns the residual sum of squares over installs, Σ(y − ratio · x)². */
  squaresAround(ratio: number): number {
    return Math.max(0, this.yy - 2 * ratio * this.xy + ratio ** 2 * this.xx);
  }
}

/**
 * Returns an upper bound on the share of a rate's variance that lies between installs, not between one install's runs.
 * It is a method-of-moments estimate from the installs with several runs, plus two standard errors.
 */
function betweenInstallShareOf(sample: RatioSample): number {
  const { value, xx, unitVarianceSum, affected } = sample;
  const squares = sample.squaresAround(value);
  const ofSeveralRuns = xx - unitVarianceSum;
  const between = Math.max(0, squares - value * (1 - value) * unitVarianceSum) / ofSeveralRuns;
  const share = (between * xx) / squares + 2 / Math.sqrt((affected.installs * ofSeveralRuns) / xx);
  return value < 1 && share < 1 ? share : 1;
}

/**
 * Returns an upper bound on the one-sided p-value for the ratio of `high` exceeding that of `low`. It is a z-test of
 * two ratio estimators, each with the variance Σ(y − ratio · x)² / (Σx)² over its installs.
 */
export function oneSidedPValue(high: RatioSample, low: RatioSample): number {
  const both = (of: (sample: RatioSample) => number): number => of(high) + of(low);
  const common = both(({ y }) => y) / both(({ x }) => x);
  const squares = both((sample) => sample.squaresAround(common));
  const lasting = betweenInstallShareOf(high.plus(low));
  // Returns the variance of one side's ratio. A small sample can show little spread by chance, so its share of the
  // pooled sum of squares is used as a floor.
  const varianceOf = (sample: RatioSample): number => {
    const least = squares * Math.max(sample.x / both(({ x }) => x), sample.xx / both(({ xx }) => xx));
    // The design effect 1 + ρ(m − 1), for m summaries per install. Variance between installs (ρ) repeats in each
    // summary, and only the rest averages out.
    const repeats = 1 + lasting * (sample.size / sample.installs - 1);
    const variance = Math.max(sample.squaresAround(sample.value), least) / sample.x ** 2;
    return (variance * repeats * sample.installs) / (sample.installs - 1);
  };
  const z = (high.value - low.value) / Math.sqrt(varianceOf(high) + varianceOf(low));
  // The Mills ratio bound on the normal distribution's tail: P(Z > z) ≤ φ(z)/z.
  return z > 0 ? Math.exp(-(z ** 2) / 2) / (z * Math.sqrt(2 * Math.PI)) : 1;
}
