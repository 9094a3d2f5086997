// Whether one group of runs differs from another. Each install is one witness: one that fails a hundred times is no
// hundred failures.
import type { Sample } from '../count/samples.js';
import { Headcount } from '../count/users.js';

/** An install with more runs than this weighs no more. */
const MAX_RUNS = 20;

/** Fewer installs than five show too little of how installs differ. */
export const installsToCompare = (minInstalls: number): number => Math.max(5, minInstalls);

export type Measure = 'failures' | 'duration';

export const MEASURES: readonly Measure[] = ['failures', 'duration'];

/** The failures among some runs, or the sum of the logarithms of some durations. */
export type Point = readonly [y: number, x: number];

export function pointOf(samples: readonly Sample[], measure: Measure): Point {
  let [y, x] = [0, 0];
  for (const { runs, failures, logMs } of samples) {
    if (measure === 'duration' && Number.isNaN(logMs)) continue;
    y += measure === 'failures' ? failures : logMs;
    x += measure === 'failures' ? runs : 1;
  }
  return [y, x];
}

/** How many runs one sender reported. */
export const reportedIn = (samples: readonly Sample[]): number =>
  samples.reduce((sum, { reported }) => sum + reported, 0);

/** What each of those runs weighs. */
export const scaleOf = (reported: number): number => Math.min(1, MAX_RUNS / reported);

const SUMS = ['senders', 'x', 'y', 'xx', 'xy', 'yy', 'luck'] as const;

/** Sums over senders, for the ratio of all their `y` to all their `x`. */
export class Side {
  senders = 0;
  x = 0;
  y = 0;
  xx = 0;
  xy = 0;
  yy = 0;
  /** What `yy` gains if each reported run has a variance of 1. */
  luck = 0;
  readonly heads: Headcount = new Headcount();
  /** The senders with any `y`. */
  readonly affected: Headcount = new Headcount();

  /** Adds a sender, which has `reported` runs of this command in all. */
  add([givenY, givenX]: Point, crowd: string, reported: number, scale: number = scaleOf(reported)): void {
    if (givenX === 0 && givenY === 0) return;
    const [y, x] = [givenY * scale, givenX * scale];
    this.senders++;
    this.x += x;
    this.y += y;
    this.xx += x * x;
    this.xy += x * y;
    this.yy += y * y;
    this.luck += (x * x) / reported;
    if (x > 0) this.heads.add(crowd);
    if (y > 0) this.affected.add(crowd);
  }

  /** These senders and those of `other`, or with a `sign` of -1, these without those. */
  plus(other: Side, sign = 1): Side {
    const sum = new Side();
    for (const key of SUMS) sum[key] = this[key] + sign * other[key];
    for (const key of ['heads', 'affected'] as const) {
      sum[key].addAll(this[key], 1);
      sum[key].addAll(other[key], sign);
    }
    return sum;
  }

  /** What is to be expected if some more of these runs had failed at random, so that `rate` of them did. */
  failingAt(rate: number): Side {
    const [side, rise] = [this.plus(new Side()), rate - this.value];
    side.y += rise * this.x;
    side.xy += rise * this.xx;
    side.yy += 2 * rise * this.xy + rise ** 2 * this.xx + Math.max(0, rise * (1 - rise)) * this.luck;
    return side;
  }

  get value(): number {
    return this.y / this.x;
  }

  /** Summaries of several periods may come from the same installs. */
  get installs(): number {
    return this.heads.installs;
  }

  /** The sum of the squares by which senders differ from `ratio`. */
  squaresAround(ratio: number): number {
    return Math.max(0, this.yy - 2 * ratio * this.xy + ratio ** 2 * this.xx);
  }
}

/** At most how likely chance alone is to put the ratio of `high` this far above that of `low`. */
export function chanceOf(high: Side, low: Side): number {
  const both = (of: (side: Side) => number): number => of(high) + of(low);
  const common = both(({ y }) => y) / both(({ x }) => x);
  const squares = both((side) => side.squaresAround(common));
  // A small side can look steady by luck. So it is taken to vary at least as much as both do, by run and by install.
  const varianceOf = (side: Side): number => {
    const least = squares * Math.max(side.x / both(({ x }) => x), side.xx / both(({ xx }) => xx));
    return (Math.max(side.squaresAround(side.value), least) / side.x ** 2) * (side.senders / (side.installs - 1));
  };
  const z = (high.value - low.value) / Math.sqrt(varianceOf(high) + varianceOf(low));
  // An upper bound on the tail of the normal distribution.
  return z > 0 ? Math.exp(-(z ** 2) / 2) / (z * Math.sqrt(2 * Math.PI)) : 1;
}
