// Whether a command got worse than it was in the releases before.
import { noRatios, type Ratios } from './measurement.js';
import { MEASURES, type Measure, oneSidedPValue, type RatioSample } from './ratio.js';

/** What is compared only with its like: events and periodic summaries, and the first runs of each kind of install. */
export const SERIES = ['periodic', 'upgraders', 'newcomers'] as const;

export type Series = (typeof SERIES)[number];

/**
 * Each comparison in a series gets an equal part of this or, if that is more, a part by its installs. So a tool's many
 * little-used commands do not hide a fault in its main one. The parts add up to more, and the promise is 5% in all.
 */
const FALSE_ALARMS: Record<Series, number> = { periodic: 0.02, upgraders: 0.005, newcomers: 0.005 };
/** A fault often strikes one system, and is much plainer there. Each system's test gets this part of the command's. */
const PER_SYSTEM = 0.1;
/** A rise keeps a release from being called fine if its p-value is under this, and within this factor of a regression's. */
const SUSPICIOUS = { pValue: 0.01, factor: 10 };
/** If a rise of this size is just seen, one of 10 points is seen about four times in five. */
const RISE_TO_SEE = 0.08;
/** A fault may take one install in ten and spare the others. Among this many it takes two, four times in five. */
const INSTALLS_TO_SEE = 30;
/** Earlier releases with this many times the installs add next to nothing. */
const PLENTY = 3;
/** With this many times, a rise that they show stands, whatever came before them. */
const SCANT = 0.1;

/** A command, or another thing that is timed, in one release. */
export interface Measured extends Ratios {
  readonly version: string;
  readonly name: string;
  readonly series: Series;
  /** The same for the installs of each system. */
  readonly systems?: ReadonlyMap<string, Ratios>;
  /** True if the host has declared that it runs until it is stopped. */
  readonly isLongRunning?: boolean;
}

/** A command in a release, held against some of those before. */
export interface Comparison {
  readonly now: Measured;
  /** The nearest first. */
  readonly before: readonly Measured[];
  /** The ways in which it got worse, and by how much. */
  readonly rises: readonly { measure: Measure; rise: number }[];
  /** True if it may have got worse, and more data must show whether it has. */
  readonly isSuspect: boolean;
  /** True if it runs until it is stopped, so that neither its time nor its cancellations are compared. */
  readonly isServer: boolean;
  /** True if a rise in failures of 10 points would have been seen. */
  readonly isSharp: boolean;
  /** True if failures that rose by this much, at random among the runs, would have been seen. */
  wouldSee(rise: number): boolean;
}

function matters(measure: Measure, now: number, before: number): boolean {
  if (measure !== 'duration') return now - before >= Math.min(RISE_TO_SEE, Math.max(0.02, before / 5));
  // These are means of logarithms.
  return now - before >= Math.log(1.25) && Math.exp(now) - Math.exp(before) >= 50;
}

function addTo(pooled: Ratios, more: Ratios | undefined): void {
  if (more) for (const measure of MEASURES) pooled[measure] = pooled[measure].plus(more[measure]);
}

export const isMostlyCancelled = ({ cancellations }: Ratios): boolean => cancellations.value > 0.5;

/**
 * Gives the function that compares a command with as many of its `earlier` releases as are needed. It is to be called
 * for each of `all` at most once. Each side of a comparison needs `least` installs.
 */
export function comparer(
  all: readonly Measured[],
  least: number,
): (now: Measured, earlier: readonly Measured[]) => Comparison | undefined {
  // A rate that is zero cannot have risen. That of failures always counts, since it also decides what is fine.
  const isTested = (each: Measured, measure: Measure): boolean =>
    each[measure].installs >= least && (measure === 'failures' || each[measure].y > 0);
  const budgets = new Map(
    SERIES.map((series) => {
      const tested = all.flatMap((each) =>
        MEASURES.flatMap((measure) =>
          each.series === series && isTested(each, measure) ? each.failures.installs : [],
        ),
      );
      return [series, { tests: tested.length, installs: tested.reduce((sum, each) => sum + each, 0) }];
    }),
  );

  return (now, earlier) => {
    const { tests = 1, installs = 1 } = budgets.get(now.series) ?? {};
    const limit = FALSE_ALARMS[now.series] * Math.max(1 / tests, now.failures.installs / installs);
    const suspicious = Math.min(SUSPICIOUS.pValue, SUSPICIOUS.factor * limit);
    const isAbove = (high: RatioSample, low: RatioSample, level = limit): boolean =>
      Math.min(high.installs, low.installs) >= least && oneSidedPValue(high, low) <= level;
    let comparison: Comparison | undefined;
    const pooled = noRatios();
    const systems = [...(now.systems ?? [])].map(([name, ratios]) => ({ name, ratios, before: noRatios() }));
    const hasRisen = (measure: Measure, level: number): boolean =>
      isAbove(now[measure], pooled[measure], level) ||
      systems.some(
        ({ ratios, before }) =>
          ratios[measure].affected.installs >= least && isAbove(ratios[measure], before[measure], level * PER_SYSTEM),
      );
    for (const [at, each] of now.failures.installs < least ? [] : earlier.entries()) {
      addTo(pooled, each);
      for (const { name, before } of systems) addTo(before, each.systems?.get(name));
      if (pooled.failures.installs < least) continue;
      const isServer = now.isLongRunning === true || (isMostlyCancelled(now) && isMostlyCancelled(pooled));
      const higher = (isServer ? (['failures', 'errors'] as const) : MEASURES).filter((measure) =>
        matters(measure, now[measure].value, pooled[measure].value),
      );
      const rises = higher
        .filter((measure) => hasRisen(measure, limit))
        .map((measure) => ({ measure, rise: now[measure].value - pooled[measure].value }));
      const isSuspect = higher.some((measure) => hasRisen(measure, suspicious));
      const { failures } = pooled;
      const wouldSee = (rise: number): boolean => isAbove(now.failures.failingAt(failures.value + rise), failures);
      const hasEnoughRuns = wouldSee(RISE_TO_SEE);
      const isSharp = hasEnoughRuns && now.failures.installs >= INSTALLS_TO_SEE;
      comparison = { now, before: earlier.slice(0, at + 1), rises, isSuspect, isServer, isSharp, wouldSee };
      const enough = rises.some(({ measure }) => measure !== 'duration') ? SCANT : PLENTY;
      if (hasEnoughRuns || failures.installs >= enough * now.failures.installs) break;
    }
    return comparison;
  };
}
