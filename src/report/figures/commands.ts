import { ensure } from '../../platform/maps.js';
import type { Entry, Outcome } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import { areCommon, type Count, timesOf } from './count.js';
import { type Estimate, type Estimator, shareOf, sumOf } from './estimate.js';
import { columnsOf, medianIn, type Values } from './events.js';
import { countsOfColumns, figuresOf, recordOf } from './fold.js';
import type { Totals } from './totals.js';

/** How much a flag is used. */
export interface Flag {
  /** The runs that succeeded with it. Missing if few installs had any. */
  readonly runs?: Estimate;
  /** The IDs, and the summaries of the busiest period, however their runs ended. Missing for `rare`. */
  readonly installs?: number;
}

/** The figures of one command, in one release or in all. */
export interface Command {
  readonly runs: Estimate;
  /** The IDs, and the summaries of the busiest period. Missing for `rare`. */
  readonly installs?: number;
  /** The share of its runs that failed. A cancelled run is no failure. Missing if too few installs saw it fail. */
  readonly failureRate?: Estimate;
  /** Of the runs that succeeded. Only events tell it. */
  readonly medianMs?: number;
}

/** The figures of one command in all releases. */
export interface CommandOverall extends Command {
  /** Of the runs that succeeded, by bucket. */
  readonly durations: Values;
}

/** How to estimate `command_executed` and `command_failed`, which may be sampled differently. */
export interface RunEstimators {
  readonly executed: Estimator;
  readonly failed: Estimator;
}

/** The counts of a command's runs, by how they ended. */
export type Endings = Record<Outcome, readonly Count[]>;

export function failureRateOf(
  { succeeded, failed, cancelled }: Endings,
  estimate: RunEstimators,
): Estimate | undefined {
  if (timesOf(failed) > 0 && !areCommon(failed)) return undefined;
  return shareOf(estimate.failed(failed), sumOf(estimate.executed(succeeded), estimate.failed(cancelled)));
}

/** The entries of runs by the name under which their command is shown. */
export function byCommand(entries: Iterable<Entry>, shown: ReadonlySet<string>): Map<string, Entry[]> {
  const commands = new Map<string, Entry[]>();
  for (const entry of entries) {
    if (!entry.outcome || entry.part === undefined) continue;
    ensure(commands, shown.has(entry.part) ? entry.part : RARE, () => []).push(entry);
  }
  return commands;
}

/** A summary counts both outcomes under one key, so they are taken from the field wherever that was sent. */
function countsWithOutcome(failures: readonly Entry[], totals: Totals, isCancelled: boolean): Count[] {
  return failures.flatMap((entry) => {
    const told = countsOfColumns(columnsOf([entry]).get('outcome') ?? [], totals);
    if (told.length === 0) return isCancelled ? [] : totals.of([entry.total]);
    return told.filter(([label]) => (label === 'cancelled') === isCancelled).map(([, count]) => count);
  });
}

/** The figures of a command, from its entries that were counted. */
export function commandOf(entries: readonly Entry[], totals: Totals, estimate: RunEstimators): CommandOverall {
  const totalsOf = (some: readonly Entry[]): Count[] => totals.of(some.map(({ total }) => total));
  const successes = entries.filter(({ outcome }) => outcome === 'succeeded');
  const failures = entries.filter(({ outcome }) => outcome !== 'succeeded');
  const succeeded = totalsOf(successes);
  const [failed, cancelled] = [countsWithOutcome(failures, totals, false), countsWithOutcome(failures, totals, true)];
  const durations = columnsOf(successes).get('duration_ms') ?? [];
  return {
    runs: sumOf(estimate.executed(succeeded), estimate.failed(totalsOf(failures))),
    failureRate: failureRateOf({ succeeded, failed, cancelled }, estimate),
    medianMs: medianIn(durations, totals),
    durations: figuresOf(countsOfColumns(durations, totals), estimate.executed),
  };
}

/** The error codes of the runs that failed. Those of a summary's cancelled runs are among them if it has both. */
export function errorCodesOf(totals: Totals, estimate: Estimator): Values {
  const columns = columnsOf([...totals.entries].filter(({ outcome }) => outcome === 'failed')).get('error_code') ?? [];
  return figuresOf(countsOfColumns(columns, totals), estimate, { isList: true });
}

/** Each flag that enough installs used, with the `runs` that succeeded. */
export function flagsOf(runs: Values, installs: ReadonlyMap<string, number>): Record<string, Flag> {
  const flags = new Map<string, Flag>([...installs].map(([flag, count]) => [flag, { installs: count }]));
  for (const [flag, each] of Object.entries(runs)) flags.set(flag, { runs: each, installs: installs.get(flag) });
  return recordOf(flags);
}
