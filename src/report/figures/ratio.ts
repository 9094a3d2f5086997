// Whether one group of runs differs from another. The unit is the install: one that fails a hundred times is not a
// hundred failures.
import { Headcount, type Period } from '../count/installs.js';
import type { Sample } from './samples.js';

/**
 * An install with more runs than this weighs no more. Its runs resemble each other, so more of them add little evidence.
 * And those whom a fault strikes soon roll back or leave, so a higher limit would let the others outweigh them.
 */
export const MAX_RUNS = 3;

/** Fewer installs than five show too little of how installs differ. */
export const installsToCompare = (minInstalls: number): number => Math.max(5, minInstalls);

/** The shares of runs that are compared. `errors` are the failures that had an error, and not only an exit code. */
export const RATES = ['failures', 'errors', 'cancellations'] as const;

export const MEASURES = [...RATES, 'duration'] as const;

export type Measure = (typeof MEASURES)[number];

/** How many of `x` runs failed, or the sum of the logarithms of `x` durations. */
export interface Observation {
  readonly y: number;
  readonly x: number;
}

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

/** How many runs one install reported. */
export const reportedIn = (samples: readonly Sample[]): number =>
  samples.reduce((sum, { reported }) => sum + reported, 0);

/** What each of an install's `reported` runs weighs. */
export const scaleOf = (reported: number): number => Math.min(1, MAX_RUNS / reported);

const SUMS = ['size', 'x', 'y', 'xx', 'xy', 'yy', 'unitVarianceSum'] as const;

/** Sums over installs, for the ratio of all their `y` to all their `x` and for its variance. */
export class RatioSample {
  size = 0;
  x = 0;
  y = 0;
  xx = 0;
  xy = 0;
  yy = 0;
  /** What `yy` gains if each reported run has a variance of 1. */
  unitVarianceSum = 0;
  readonly heads: Headcount = new Headcount();
  /** The installs with any `y`. */
  readonly affected: Headcount = new Headcount();

  /** Adds an install, which has `reported` runs of this command in all. */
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

  /** These installs and those of `other`, or with a `sign` of -1, these without those. */
  plus(other: RatioSample, sign = 1): RatioSample {
    const sum = new RatioSample();
    for (const key of SUMS) sum[key] = this[key] + sign * other[key];
    for (const key of ['heads', 'affected'] as const) {
      sum[key].addAll(this[key], 1);
      sum[key].addAll(other[key], sign);
    }
    return sum;
  }

  /** What is to be expected if some more of these runs had failed at random, so that `rate` of them did. */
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

  /** Summaries of several periods may come from the same installs. */
  get installs(): number {
    return this.heads.installs;
  }

  /** The sum of the squares by which installs differ from `ratio`. */
  squaresAround(ratio: number): number {
    return Math.max(0, this.yy - 2 * ratio * this.xy + ratio ** 2 * this.xx);
  }
}

/**
 * At most what share of the variance of a rate lies between installs, and not between the runs of one. Installs with
 * several runs show that, and the estimate is raised by two standard errors.
 */
function lastingShareOf(sample: RatioSample): number {
  const { value, xx, unitVarianceSum, affected } = sample;
  const squares = sample.squaresAround(value);
  const ofSeveralRuns = xx - unitVarianceSum;
  const between = Math.max(0, squares - value * (1 - value) * unitVarianceSum) / ofSeveralRuns;
  const share = (between * xx) / squares + 2 / Math.sqrt((affected.installs * ofSeveralRuns) / xx);
  return value < 1 && share < 1 ? share : 1;
}

/**
 * At most how likely chance alone is to put the ratio of `high` this far above that of `low`. It is a z-test of two ratio
 * estimators, each with the variance Σ(y − ratio · x)² / (Σx)² over its installs.
 */
export function oneSidedPValue(high: RatioSample, low: RatioSample): number {
  const both = (of: (sample: RatioSample) => number): number => of(high) + of(low);
  const common = both(({ y }) => y) / both(({ x }) => x);
  const squares = both((sample) => sample.squaresAround(common));
  const lasting = lastingShareOf(high.plus(low));
  // A small sample can look steady by luck. So it is taken to vary at least as much as both do, by run and by install.
  const varianceOf = (sample: RatioSample): number => {
    const least = squares * Math.max(sample.x / both(({ x }) => x), sample.xx / both(({ xx }) => xx));
    // An install's habits are in each of its summaries, but the luck of its runs is new in each.
    const repeats = 1 + lasting * (sample.size / sample.installs - 1);
    const variance = Math.max(sample.squaresAround(sample.value), least) / sample.x ** 2;
    return (variance * repeats * sample.installs) / (sample.installs - 1);
  };
  const z = (high.value - low.value) / Math.sqrt(varianceOf(high) + varianceOf(low));
  // An upper bound on the tail of the normal distribution.
  return z > 0 ? Math.exp(-(z ** 2) / 2) / (z * Math.sqrt(2 * Math.PI)) : 1;
}
