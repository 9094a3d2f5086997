// Converts table records to samples of runs and timings, for comparing releases.
import { WHERE } from '../../declaration/spec.js';
import type { Outcome, Trait, Value } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import type { Period, Reporter } from '../count/installs.js';
import type { Counts } from '../count/table.js';

/** The error codes that mean a run was cancelled, not that it failed. */
const CANCELLATIONS = ['AbortError', 'ABORT_ERR', 'EPIPE'];

/** One run or timing from a single event, or several runs from a summary. */
export interface Sample {
  readonly counts: Counts;
  readonly reported: number;
  /**
   * The number of runs, scaled up for sampling. The next three fields count those that failed, failed with an error, or
   * were cancelled.
   */
  readonly runs: number;
  readonly failures: number;
  readonly errors: number;
  readonly cancellations: number;
  /** The value of ln(1 + milliseconds) for a successful run, or NaN if there is no duration. */
  readonly logMs: number;
}

const sumOf = (values: readonly Value[], holds: (trait: Trait) => boolean): number =>
  values.reduce((sum, { cell, amount }) => sum + (cell.trait && holds(cell.trait) ? amount || 1 : 0), 0);

const isErrorCode = ({ key, value }: Trait): boolean =>
  key === 'command_failed.error_code' && value !== 'other' && !CANCELLATIONS.includes(value);
const isFrame = ({ key }: Trait): boolean => key === `command_failed.${WHERE}`;

/**
 * Returns how many runs are known to have had an error, by an error code or a stack frame. A run with only an exit code
 * has the code `other` and no frame.
 */
const errorsIn = (values: readonly Value[]): number => Math.max(sumOf(values, isErrorCode), sumOf(values, isFrame));

/** Returns the duration of a run in milliseconds, or NaN if its event has none. */
export function durationOf({ values }: Counts): number {
  return values.find(({ cell }) => cell.column?.field === 'duration_ms')?.amount ?? Number.NaN;
}

/** Returns how many of a record's runs succeeded, failed and were cancelled, not scaled for sampling. */
export function outcomesOf({ entry, stratum, values }: Counts): Record<Outcome, number> {
  const outcomes = { succeeded: 0, failed: 0, cancelled: 0 };
  const total = stratum.kind === 'sampled' ? 1 : values[0]?.cell === entry.total ? values[0].amount : 0;
  if (entry.outcome === 'succeeded') outcomes.succeeded = total;
  else if (stratum.kind === 'sampled') outcomes[entry.outcome ?? 'failed'] = 1;
  else if (total > 0) {
    const told = sumOf(values, ({ key }) => key === 'command_failed.outcome');
    outcomes.cancelled = sumOf(values, ({ key, value }) => key === 'command_failed.outcome' && value === 'cancelled');
    outcomes.failed = told > 0 ? told - outcomes.cancelled : total;
  }
  return outcomes;
}

/**
 * Converts a single event, or one event's counts in a summary, to a sample of runs. Runs with an `omitted` outcome are
 * excluded.
 */
export function sampleOf(counts: Counts, omitted: readonly Outcome[] = []): Sample {
  const outcomes = outcomesOf(counts);
  for (const outcome of omitted) outcomes[outcome] = 0;
  const { succeeded, failed, cancelled } = outcomes;
  const { stratum } = counts;
  const weight = stratum.kind === 'sampled' ? stratum.weight : 1;
  const reported = succeeded + failed + cancelled;
  return {
    counts,
    reported,
    runs: weight * reported,
    failures: weight * failed,
    errors: failed && weight * Math.min(failed, errorsIn(counts.values)),
    cancellations: weight * cancelled,
    logMs: succeeded && stratum.kind === 'sampled' ? Math.log1p(durationOf(counts)) : Number.NaN,
  };
}

/** Wraps a duration that is not a command's, such as a task's, as a sample of one successful run. */
export function timingOf(counts: Counts, ms: number): Sample {
  return { counts, reported: 1, runs: 1, failures: 0, errors: 0, cancellations: 0, logMs: Math.log1p(ms) };
}

/**
 * Groups each install's samples by subject, such as a command in a release. `collect` is called for every record and
 * passes its samples to `add`. `visit` is then called once per install and subject.
 */
export function forEachSubject<Subject, Item extends Sample = Sample>(
  rows: Rows,
  collect: (counts: Counts, add: (subject: Subject, sample: Item) => void, reporter: Reporter) => void,
  visit: (subject: Subject, samples: Item[], period: Period) => void,
): void {
  const subjects = new Map<Subject, Item[]>();
  const waiting: Subject[] = [];
  function add(subject: Subject, sample: Item): void {
    if (!subjects.has(subject)) subjects.set(subject, []);
    if (subjects.get(subject)?.push(sample) === 1) waiting.push(subject);
  }
  rows.forEachInstall((all) => {
    for (const row of all) for (const counts of row.counts) collect(counts, add, row.reporter);
    for (let subject = waiting.pop(); subject && all[0]; subject = waiting.pop()) {
      visit(subject, subjects.get(subject) ?? [], all[0].reporter.period);
      subjects.set(subject, []);
    }
  });
}
