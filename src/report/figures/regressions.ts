// Whether a command got worse. Each install is one witness: one that fails a hundred times is no hundred failures.

import { ensure } from '../../platform/maps.js';
import type { Releases, Runs } from '../count/releases.js';

/** Each comparison gets an equal part of this. The 5% that is promised leaves room for data that is far from normal. */
const FALSE_ALARMS = 0.02;
/** An install with more runs than this weighs no more. */
const MAX_RUNS = 20;
/** Fewer installs than this show too little of how installs differ. */
const MIN_WITNESSES = 5;

/** The installs that a command needs in each of two releases to be compared. */
export const installsToCompare = (minInstalls: number): number => Math.max(MIN_WITNESSES, minInstalls);

export interface Regression {
  readonly version: string;
  readonly command: string;
  readonly kind: 'failures' | 'duration';
}

/** A command in a release, and in the release before. */
export interface Pair {
  readonly version: string;
  readonly command: string;
  readonly now: Runs;
  readonly before: Runs;
}

/** Sums over senders, for the ratio of all their `y` to all their `x`. */
class Ratio {
  senders = 0;
  x = 0;
  y = 0;
  xx = 0;
  private xy = 0;
  private yy = 0;

  add(y: number, x: number): void {
    this.senders++;
    this.x += x;
    this.y += y;
    this.xx += x * x;
    this.xy += x * y;
    this.yy += y * y;
  }

  get value(): number {
    return this.y / this.x;
  }

  /** The sum of the squares by which senders differ from `ratio`. */
  squaresAround(ratio: number): number {
    return Math.max(0, this.yy - 2 * ratio * this.xy + ratio ** 2 * this.xx);
  }
}

/** One side of a comparison. Summaries of several periods may come from the same `installs`. */
interface Side {
  readonly ratio: Ratio;
  readonly installs: number;
}

const MATTERS: Record<Regression['kind'], (now: number, before: number) => boolean> = {
  failures: (now, before) => now - before >= Math.max(0.02, before / 5),
  // These are means of logarithms.
  duration: (now, before) => now - before >= Math.log(1.25) && Math.exp(now) - Math.exp(before) >= 50,
};

/** At most how likely chance alone is to raise the ratio this much. */
function chanceOf(now: Side, before: Side): number {
  const both = (of: (ratio: Ratio) => number): number => of(now.ratio) + of(before.ratio);
  const common = both(({ y }) => y) / both(({ x }) => x);
  const squares = both((ratio) => ratio.squaresAround(common));
  // A small side can look steady by luck. So it is taken to vary at least as much as both do, by run and by install.
  const varianceOf = ({ ratio, installs }: Side): number => {
    const least = squares * Math.max(ratio.x / both(({ x }) => x), ratio.xx / both(({ xx }) => xx));
    return (Math.max(ratio.squaresAround(ratio.value), least) / ratio.x ** 2) * (ratio.senders / (installs - 1));
  };
  const z = (now.ratio.value - before.ratio.value) / Math.sqrt(varianceOf(now) + varianceOf(before));
  // An upper bound on the tail of the normal distribution.
  return z > 0 ? Math.exp(-(z ** 2) / 2) / (z * Math.sqrt(2 * Math.PI)) : 1;
}

function ratiosOf(releases: Releases): Map<number, Record<Regression['kind'], Ratio>> {
  const ratios = new Map<number, Record<Regression['kind'], Ratio>>();
  releases.forEachSample(({ of, reported, runs, failures, timed, logMs }) => {
    const sums = ensure(ratios, of, () => ({ failures: new Ratio(), duration: new Ratio() }));
    const scale = Math.min(1, MAX_RUNS / reported);
    sums.failures.add(failures * scale, runs * scale);
    if (timed > 0) sums.duration.add(logMs * scale, timed * scale);
  });
  return ratios;
}

/** The pairs in which a command fails more or takes longer, by enough to matter and by more than chance explains. */
export function regressionsOf(releases: Releases, pairs: readonly Pair[], minInstalls: number): Regression[] {
  const ratios = ratiosOf(releases);
  function sideOf(runs: Runs, kind: Regression['kind']): Side {
    const ratio = ratios.get(runs.number)?.[kind] ?? new Ratio();
    return { ratio, installs: Math.min(ratio.senders, runs.heads.installs) };
  }
  const comparisons = pairs
    .flatMap((pair) => (['failures', 'duration'] as const).map((kind) => ({ pair, kind })))
    .map(({ pair, kind }) => ({ pair, kind, now: sideOf(pair.now, kind), before: sideOf(pair.before, kind) }))
    .filter(({ now, before }) => Math.min(now.installs, before.installs) >= installsToCompare(minInstalls));
  return comparisons
    .filter(({ kind, now, before }) => MATTERS[kind](now.ratio.value, before.ratio.value))
    .filter(({ now, before }) => chanceOf(now, before) <= FALSE_ALARMS / comparisons.length)
    .map(({ pair: { version, command }, kind }) => ({ version, command, kind }));
}
