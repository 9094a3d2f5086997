// Tests whether a command fails more, or is slower, than in earlier releases.
import { noRatios, type Ratios } from './measurement.js';
import { MEASURES, type Measure, oneSidedPValue, type RatioSample } from './ratio.js';

/**
 * The kinds of data that are compared separately between releases: events and periodic summaries, an install's first
 * run after an upgrade, and a new install's first run.
 */
export const SERIES = ['periodic', 'upgraders', 'newcomers'] as const;

/**
 * A kind of data, such as the first runs of new installs, that is compared only with the same kind in other releases.
 */
export type Series = (typeof SERIES)[number];

/**
 * The false-alarm probability allowed for each kind of data (Bonferroni correction). Each test gets an equal share, or
 * a share in proportion to its installs if that is larger, so that many rare commands cannot mask a bug in the main
 * one. The shares can sum to more than these values, which leave room within the overall 5%.
 */
const FALSE_ALARMS: Record<Series, number> = { periodic: 0.02, upgraders: 0.005, newcomers: 0.005 };
/**
 * Each operating system is also tested alone, because a bug often affects only one. That test uses this fraction of the
 * command's significance level.
 */
const PER_SYSTEM = 0.1;
/**
 * A release is not called fine if a rise is nearly significant: its p-value is at most `pValue`, and at most `factor`
 * times the significance level.
 */
const SUSPICIOUS = { pValue: 0.01, factor: 10 };
/**
 * If a rise of 8 percentage points in failures would just be significant, a true rise of 10 is detected with about 80%
 * power.
 */
const RISE_TO_SEE = 0.08;
/**
 * The installs needed to call a release fine. If a bug affects one install in ten, 30 installs include two affected
 * ones about 80% of the time.
 */
const INSTALLS_TO_SEE = 30;
/**
 * Stop adding earlier releases to the baseline once it has this many times the new release's installs. More would add
 * almost no power.
 */
const MAX_BASELINE_RATIO = 3;
/**
 * Once a rate has risen significantly, stop adding earlier releases if the baseline has at least this fraction of the
 * new release's installs.
 */
const MIN_BASELINE_RATIO = 0.1;

/** The failure rates and duration of one command, task or timed field in one release. */
export interface Measured extends Ratios {
  readonly version: string;
  readonly name: string;
  readonly series: Series;
  /** The statistics split by operating system. */
  readonly systems?: ReadonlyMap<string, Ratios>;
  /** True if the command is declared in `longRunning`, meaning that it runs until the user stops it. */
  readonly isLongRunning?: boolean;
}

/** The result of comparing a command in one release with a baseline of earlier releases. */
export interface Comparison {
  readonly now: Measured;
  /** The earlier releases that form the baseline, newest first. */
  readonly before: readonly Measured[];
  /** The measures that got significantly worse, and by how much. */
  readonly rises: readonly { measure: Measure; rise: number }[];
  /** True if a rise is significant or nearly so, which keeps the release from being called fine. */
  readonly isSuspect: boolean;
  /**
   * True if the command runs until it is stopped, like a dev server. Its duration and cancellations are then not
   * compared.
   */
  readonly isServer: boolean;
  /** True if there is enough data (statistical power) to detect a rise in failures of 10 percentage points. */
  readonly hasPower: boolean;
  /** Returns true if the failure rate rising by `rise`, spread randomly over the runs, would be significant. */
  wouldSee(rise: number): boolean;
}

function isLargeEnough(measure: Measure, now: number, before: number): boolean {
  if (measure !== 'duration') return now - before >= Math.min(RISE_TO_SEE, Math.max(0.02, before / 5));
  // Durations are means of logarithms, so this requires a rise of both 25% and 50 ms.
  return now - before >= Math.log(1.25) && Math.exp(now) - Math.exp(before) >= 50;
}

function addTo(pooled: Ratios, more: Ratios | undefined): void {
  if (more) for (const measure of MEASURES) pooled[measure] = pooled[measure].plus(more[measure]);
}

/** Returns true if over half of a command's runs were cancelled, which suggests a server. */
export const isMostlyCancelled = ({ cancellations }: Ratios): boolean => cancellations.value > 0.5;

/**
 * Returns a function that compares a command with a baseline, adding `earlier` releases until there is enough data. The
 * false-alarm budget is divided among `all`, so call it at most once for each. Each side needs `least` installs.
 */
export function comparer(
  all: readonly Measured[],
  least: number,
): (now: Measured, earlier: readonly Measured[]) => Comparison | undefined {
  // A rate of zero cannot have risen, so it uses none of the false-alarm budget. The failure rate is always tested,
  // because it also decides whether a release is fine.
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
        isLargeEnough(measure, now[measure].value, pooled[measure].value),
      );
      const rises = higher
        .filter((measure) => hasRisen(measure, limit))
        .map((measure) => ({ measure, rise: now[measure].value - pooled[measure].value }));
      const isSuspect = higher.some((measure) => hasRisen(measure, suspicious));
      const { failures } = pooled;
      const wouldSee = (rise: number): boolean => isAbove(now.failures.failingAt(failures.value + rise), failures);
      const hasEnoughRuns = wouldSee(RISE_TO_SEE);
      const hasPower = hasEnoughRuns && now.failures.installs >= INSTALLS_TO_SEE;
      comparison = { now, before: earlier.slice(0, at + 1), rises, isSuspect, isServer, hasPower, wouldSee };
      const enough = rises.some(({ measure }) => measure !== 'duration') ? MIN_BASELINE_RATIO : MAX_BASELINE_RATIO;
      if (hasEnoughRuns || failures.installs >= enough * now.failures.installs) break;
    }
    return comparison;
  };
}
