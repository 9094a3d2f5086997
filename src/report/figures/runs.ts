// Accumulates the runs of each command in each release.
import { ensure } from '../../platform/maps.js';
import type { Outcome, Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs, type Reporter } from '../count/installs.js';
import type { Strata } from '../count/strata.js';
import type { Counts, Row } from '../count/table.js';
import { type Command, failureRateOf, type RunEstimators } from './commands.js';
import { areCommon, Count, Durations, timesOf } from './count.js';
import { sumOf } from './estimate.js';
import { Measurement } from './measurement.js';
import { durationOf, forEachSubject, outcomesOf, sampleOf } from './samples.js';

const OUTCOMES: readonly Outcome[] = ['succeeded', 'failed', 'cancelled'];

/**
 * A command's failure rates and duration as they are compared between releases, with each install's weight capped. A
 * figure is missing if too few installs are behind it.
 */
export interface Weighted {
  readonly failureRate?: number;
  /** The share of runs that failed with an error, not just a non-zero exit code. */
  readonly errorRate?: number;
  readonly cancelRate?: number;
  /** The geometric mean of the durations of successful runs. */
  readonly typicalMs?: number;
}

/** The figures of one command in one release, including the weighted ones that are used to detect regressions. */
export interface CommandInRelease extends Command {
  readonly weighted: Weighted;
}

/** Accumulates the runs of one command in one release. */
export class Runs {
  /**
   * The weighted statistics from which regressions are detected. They cover all runs, including those that are too rare
   * to be published.
   */
  readonly measurement: Measurement = new Measurement();
  /** The weighted statistics for each operating system. */
  readonly systems: Map<string, Measurement> = new Map();
  /** The outcomes (failed or cancelled) that too few installs had. Those runs are left out of the published figures. */
  hidden: readonly Outcome[] = [];
  /**
   * The weighted statistics that are published. For privacy, they exclude failed or cancelled runs if too few installs
   * had such runs.
   */
  shown: Measurement = this.measurement;
  private readonly counts: Record<Outcome, Count>;
  private readonly durations: Durations;
  /** The installs that had a failure with an error, and the installs that had a failure with only an exit code. */
  private readonly failing: Record<'with' | 'without', Installs>;

  constructor(minInstalls: number) {
    this.counts = {
      succeeded: new Count(minInstalls),
      failed: new Count(minInstalls),
      cancelled: new Count(minInstalls),
    };
    this.durations = new Durations(minInstalls);
    this.failing = { with: new Installs(minInstalls), without: new Installs(minInstalls) };
  }

  add(counts: Counts, reporter: Reporter, strata: Strata): void {
    const { stratum } = counts;
    const outcomes = outcomesOf(counts);
    for (const outcome of OUTCOMES) {
      if (outcomes[outcome] === 0) continue;
      this.counts[outcome].add(stratum.kind === 'sampled' ? stratum : strata.rounded(outcomes[outcome]), reporter);
    }
    if (outcomes.failed > 0) {
      const { failures, errors } = sampleOf(counts);
      if (errors > 0) this.failing.with.add(reporter);
      if (errors < failures) this.failing.without.add(reporter);
    }
    if (outcomes.succeeded === 0 || stratum.kind !== 'sampled') return;
    const ms = durationOf(counts);
    if (!Number.isNaN(ms)) this.durations.add(ms, stratum.weight, reporter);
  }

  /**
   * Withholds failed or cancelled runs from publication if too few installs had them. Call it after all runs are added.
   * Returns false if too few installs ran the command at all.
   */
  hideRare(): boolean {
    const isFew = (count: Count): boolean => timesOf([count]) > 0 && !areCommon([count]);
    this.hidden = OUTCOMES.filter((outcome) => outcome !== 'succeeded' && isFew(this.counts[outcome]));
    if (this.hidden.length > 0) this.shown = new Measurement();
    return areCommon(Object.values(this.counts));
  }

  figures(estimate: RunEstimators): CommandInRelease {
    const countsOf = (outcome: Outcome): Count[] => (this.hidden.includes(outcome) ? [] : [this.counts[outcome]]);
    const [succeeded, failed, cancelled] = [countsOf('succeeded'), countsOf('failed'), countsOf('cancelled')];
    const medianMs = Durations.medianOf([this.durations]);
    const { failures, errors, cancellations, duration } = this.shown.finish();
    // Show the error rate only if enough installs had failures with an error, and enough had failures without.
    // Subtracting it from the failure rate could otherwise reveal the runs of a few installs.
    const showsErrors = Object.values(this.failing).every((each) => each.isEmpty || Installs.areCommon([each]));
    const rateIf = (isShown: boolean, { value }: typeof failures): number | undefined =>
      isShown && !Number.isNaN(value) ? Number(value.toFixed(4)) : undefined;
    return {
      runs: sumOf(estimate.executed(succeeded), estimate.failed([...failed, ...cancelled])),
      installs: this.measurement.finish().failures.installs,
      failureRate: failureRateOf({ succeeded, failed: [this.counts.failed], cancelled }, estimate),
      medianMs,
      weighted: {
        failureRate: rateIf(failed.length > 0, failures),
        errorRate: rateIf(showsErrors, errors),
        cancelRate: rateIf(cancelled.length > 0, cancellations),
        typicalMs: medianMs === undefined ? undefined : Number(Math.expm1(duration.value).toPrecision(3)),
      },
    };
  }
}

/** The accumulated runs, by release and then by command name. */
export type RunsByRelease = Map<Trait, Map<string, Runs>>;

/**
 * Adds one install's runs for one week and release to `releases`, except for releases and commands that too few
 * installs ran.
 */
export function addRuns(
  releases: RunsByRelease,
  rows: Rows,
  strata: Strata,
  { reporter, release, counts: all }: Row,
): void {
  if (!rows.releases.has(release)) return;
  const commands = ensure(releases, release, () => new Map<string, Runs>());
  for (const counts of all) {
    const { outcome, part = '' } = counts.entry;
    if (outcome && rows.commands.has(part))
      ensure(commands, part, () => new Runs(rows.minInstalls)).add(counts, reporter, strata);
  }
}

/**
 * Drops the commands that too few installs ran in a release, sorts the rest by name, and computes their weighted
 * statistics.
 */
export function measureRuns(releases: RunsByRelease, rows: Rows): void {
  for (const [release, commands] of releases) {
    releases.set(
      release,
      new Map([...commands].filter(([, runs]) => runs.hideRare()).sort(([a], [b]) => (a < b ? -1 : 1))),
    );
  }
  forEachSubject<Runs>(
    rows,
    (counts, add) => {
      const runs = counts.entry.outcome && releases.get(counts.release)?.get(counts.entry.part ?? '');
      if (runs) add(runs, sampleOf(counts));
    },
    (runs, samples, period) => {
      runs.measurement.add(samples, period);
      const system = samples[0]?.counts.context.find(({ key }) => key === 'os');
      if (system) ensure(runs.systems, system.value, () => new Measurement()).add(samples, period);
      if (runs.hidden.length === 0) return;
      runs.shown.add(
        samples.map(({ counts }) => sampleOf(counts, runs.hidden)),
        period,
      );
    },
  );
}
