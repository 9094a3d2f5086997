import { ensure } from '../../platform/maps.js';
import type { Entry, Outcome } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import { areCommon, type Count, timesOf } from './count.js';
import { type Estimate, type Estimator, shareOf, sumOf } from './estimate.js';
import { columnsOf, medianIn, type Values } from './events.js';
import { countsOfColumns, figuresOf, recordOf } from './fold.js';
import type { Totals } from './totals.js';

/** The usage figures of one command-line flag. */
export interface Flag {
  /** The number of successful runs with the flag. Missing if too few installs had one. */
  readonly runs?: Estimate;
  /**
   * The installs that used the flag in any run: distinct IDs plus the summaries of the busiest period. Missing for
   * `rare`, the row that pools little-used flags.
   */
  readonly installs?: number;
}

/** The usage figures of one command, in one release or across all releases. */
export interface Command {
  readonly runs: Estimate;
  /**
   * The installs that ran the command: distinct IDs plus the summaries of the busiest period. Missing for `rare`, the
   * row that pools little-used commands.
   */
  readonly installs?: number;
  /**
   * The share of the command's runs that failed, not counting cancellations. Missing if too few installs saw a failure.
   */
  readonly failureRate?: Estimate;
  /** The median duration of successful runs. Only single events provide it, because summaries have only buckets. */
  readonly medianMs?: number;
}

/** The usage figures of one command across all releases. */
export interface CommandOverall extends Command {
  /** The number of successful runs in each duration bucket. */
  readonly durations: Values;
}

/**
 * Separate estimators for `command_executed` and `command_failed`, because the two may have different sampling rates.
 */
export interface RunEstimators {
  readonly executed: Estimator;
  readonly failed: Estimator;
}

/** The counts of a command's runs, by outcome: succeeded, failed or cancelled. */
export type Endings = Record<Outcome, readonly Count[]>;

/**
 * Estimates the share of runs that failed. Returns `undefined` if there were failures, but from too few installs to
 * publish.
 */
export function failureRateOf(
  { succeeded, failed, cancelled }: Endings,
  estimate: RunEstimators,
): Estimate | undefined {
  if (timesOf(failed) > 0 && !areCommon(failed)) return undefined;
  return shareOf(estimate.failed(failed), sumOf(estimate.executed(succeeded), estimate.failed(cancelled)));
}

/**
 * Groups run events (one entry per command and outcome) by command name. Commands that too few installs ran (not in
 * `shown`) are pooled as `rare`.
 */
export function byCommand(entries: Iterable<Entry>, shown: ReadonlySet<string>): Map<string, Entry[]> {
  const commands = new Map<string, Entry[]>();
  for (const entry of entries) {
    if (!entry.outcome || entry.part === undefined) continue;
    ensure(commands, shown.has(entry.part) ? entry.part : RARE, () => []).push(entry);
  }
  return commands;
}

/**
 * Returns the counts of either failed or cancelled runs. A summary has both under one key, so the `outcome` field
 * separates them. Without that field, all count as failed.
 */
function countsWithOutcome(failures: readonly Entry[], totals: Totals, isCancelled: boolean): Count[] {
  return failures.flatMap((entry) => {
    const told = countsOfColumns(columnsOf([entry]).get('outcome') ?? [], totals);
    if (told.length === 0) return isCancelled ? [] : totals.of([entry.total]);
    return told.filter(([label]) => (label === 'cancelled') === isCancelled).map(([, count]) => count);
  });
}

/** Computes one command's runs, failure rate and durations across all releases. */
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

/**
 * Estimates how often each error code occurred in failed runs. If a summary has both failed and cancelled runs of a
 * command, the codes of both are included.
 */
export function errorCodesOf(totals: Totals, estimate: Estimator): Values {
  const columns = columnsOf([...totals.entries].filter(({ outcome }) => outcome === 'failed')).get('error_code') ?? [];
  return figuresOf(countsOfColumns(columns, totals), estimate, { isList: true });
}

/** Merges the successful runs and the install counts of each flag into one record per flag. */
export function flagsOf(runs: Values, installs: ReadonlyMap<string, number>): Record<string, Flag> {
  const flags = new Map<string, Flag>([...installs].map(([flag, count]) => [flag, { installs: count }]));
  for (const [flag, each] of Object.entries(runs)) flags.set(flag, { runs: each, installs: installs.get(flag) });
  return recordOf(flags);
}
