// The runs of each command in each release.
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

/** The figures that a verdict rests on, in which no single install weighs much. Each is missing if it is hidden. */
export interface Weighted {
  readonly failureRate?: number;
  /** Of the failures that had an error, and not only an exit code. */
  readonly errorRate?: number;
  readonly cancelRate?: number;
  /** The geometric mean of the runs that succeeded. */
  readonly typicalMs?: number;
}

export interface CommandInRelease extends Command {
  readonly weighted: Weighted;
}

/** One command in one release. */
export class Runs {
  /** Of all the runs. The verdict rests on it. */
  readonly measurement: Measurement = new Measurement();
  /** The same for each system. */
  readonly systems: Map<string, Measurement> = new Map();
  /** The ways of ending that too few installs had. They are in none of the figures. */
  hidden: readonly Outcome[] = [];
  /** Of the runs that are not hidden. */
  shown: Measurement = this.measurement;
  private readonly counts: Record<Outcome, Count>;
  private readonly durations: Durations;
  /** The installs that had a failure with an error, and those that had one without. */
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

  /** Applies the threshold, once all runs have been added. False if too few installs ran the command at all. */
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
    // The failures without an error would follow by subtraction.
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

/** By release and by command. */
export type RunsByRelease = Map<Trait, Map<string, Runs>>;

/** Adds the runs in a row, if its release and their command are shown. */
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

/** Keeps the commands that enough installs ran in each release, in the order of their names, and measures those. */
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
