// Whether a command got worse than it was in the releases before.
import type { Runs } from '../count/releases.js';
import type { Samples } from '../count/samples.js';
import { chanceOf, MEASURES, type Measure, type Point, pointOf, reportedIn, Side, scaleOf } from './side.js';

/** Each comparison gets an equal part of this. The 5% that is promised leaves room for data that is far from normal. */
const FALSE_ALARMS = 0.02;
/** If a rise of this size is just seen, one of 10 points is seen about four times in five. */
const RISE_TO_SEE = 0.08;
/** A fault may take one install in ten and spare the others. Among this many it takes two, four times in five. */
const INSTALLS_TO_SEE = 30;
/** Earlier releases with this many times the installs add next to nothing. */
const PLENTY = 3;
/** With this many times, a rise that they show stands, whatever came before them. */
const SCANT = 0.1;

type Sides = Record<Measure, Side>;

/** A command in one release. */
export interface Measured extends Sides {
  readonly version: string;
  readonly runs: Runs;
}

/** A command in a release, held against some of those before. */
export interface Comparison {
  readonly now: Measured;
  /** The nearest first. */
  readonly before: readonly Measured[];
  /** The ways in which it got worse, and by how much. */
  readonly rises: readonly { kind: Measure; rise: number }[];
  /** True if a rise in failures of 10 points would have been seen. */
  readonly isSharp: boolean;
  /** True if failures that rose by this much, at random among the runs, would have been seen. */
  wouldSee(rise: number): boolean;
}

const MATTERS: Record<Measure, (now: number, before: number) => boolean> = {
  failures: (now, before) => now - before >= Math.min(RISE_TO_SEE, Math.max(0.02, before / 5)),
  // These are means of logarithms.
  duration: (now, before) => now - before >= Math.log(1.25) && Math.exp(now) - Math.exp(before) >= 50,
};

export const noSides = (): Sides => ({ failures: new Side(), duration: new Side() });

/** The failures of one sender, and how many they count as. */
interface Witness {
  readonly point: Point;
  readonly crowd: string;
  readonly reported: number;
  readonly failures: number;
  /** The most of any other sender so far, and at least 1. */
  next: number;
}

/**
 * Adds the samples of each command in each release to its sides, which are known by the number of its `Runs`. The
 * sender with the most failures counts for no more than the next, or it could drown what all others say.
 */
export function measure(samples: Samples, sides: ReadonlyMap<number, Sides>): void {
  const worst = new Map<Sides, Witness>();
  samples.forEach(sides, (each, crowd, all) => {
    const whole = all.filter(({ reported }) => reported > 0);
    const [point, reported] = [pointOf(whole, 'failures'), reportedIn(whole)];
    each.duration.add(pointOf(whole, 'duration'), crowd, reported);
    const witness = { point, crowd, reported, failures: point[0] * scaleOf(reported), next: 1 };
    const known = worst.get(each);
    const [higher, lower] = known && known.failures >= witness.failures ? [known, witness] : [witness, known];
    higher.next = Math.max(higher.next, lower?.failures ?? 0);
    worst.set(each, higher);
    if (lower) each.failures.add(lower.point, lower.crowd, lower.reported);
  });
  for (const [each, { point, crowd, reported, failures, next }] of worst) {
    each.failures.add(point, crowd, reported, scaleOf(reported) * Math.min(1, next / failures));
  }
}

/**
 * Gives the function that compares a command with as many of its `earlier` releases as are needed. It is to be called
 * for each of `all` at most once. A side takes `least` installs.
 */
export function comparer(
  all: readonly Measured[],
  least: number,
): (now: Measured, earlier: readonly Measured[]) => Comparison | undefined {
  const tests = all.flatMap((each) => MEASURES.filter((kind) => each[kind].installs >= least)).length;
  const isAbove = (now: Side, before: Side): boolean =>
    Math.min(now.installs, before.installs) >= least && chanceOf(now, before) <= FALSE_ALARMS / tests;

  return (now, earlier) => {
    let comparison: Comparison | undefined;
    const pooled = noSides();
    for (const [at, each] of now.failures.installs < least ? [] : earlier.entries()) {
      for (const kind of MEASURES) pooled[kind] = pooled[kind].plus(each[kind]);
      if (pooled.failures.installs < least) continue;
      const rises = MEASURES.filter(
        (kind) => MATTERS[kind](now[kind].value, pooled[kind].value) && isAbove(now[kind], pooled[kind]),
      ).map((kind) => ({ kind, rise: now[kind].value - pooled[kind].value }));
      const { failures } = pooled;
      const wouldSee = (rise: number): boolean => isAbove(now.failures.failingAt(failures.value + rise), failures);
      const hasEnoughRuns = wouldSee(RISE_TO_SEE);
      const isSharp = hasEnoughRuns && now.failures.installs >= INSTALLS_TO_SEE;
      comparison = { now, before: earlier.slice(0, at + 1), rises, isSharp, wouldSee };
      const enough = rises[0]?.kind === 'failures' ? SCANT : PLENTY;
      if (hasEnoughRuns || failures.installs >= enough * now.failures.installs) break;
    }
    return comparison;
  };
}
