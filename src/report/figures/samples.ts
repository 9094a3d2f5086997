// The runs and timings in the rows, as the comparisons between releases need them.
import { WHERE } from '../../declaration/spec.js';
import type { Outcome, Trait, Value } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import type { Period, Reporter } from '../count/installs.js';
import type { Counts } from '../count/table.js';

/** The error codes that end a run as cancelled. */
const CANCELLATIONS = ['AbortError', 'ABORT_ERR', 'EPIPE'];

/** A run or a timing from an event, or several runs from a summary. */
export interface Sample {
  readonly counts: Counts;
  readonly reported: number;
  /** The runs that it stands for, and how many of them failed, failed with an error, or were cancelled. */
  readonly runs: number;
  readonly failures: number;
  readonly errors: number;
  readonly cancellations: number;
  /** The logarithm of a success's duration. NaN if there is none. */
  readonly logMs: number;
}

const sumOf = (values: readonly Value[], holds: (trait: Trait) => boolean): number =>
  values.reduce((sum, { cell, amount }) => sum + (cell.trait && holds(cell.trait) ? amount || 1 : 0), 0);

const isErrorCode = ({ key, value }: Trait): boolean =>
  key === 'command_failed.error_code' && value !== 'other' && !CANCELLATIONS.includes(value);
const isFrame = ({ key }: Trait): boolean => key === `command_failed.${WHERE}`;

/** How many runs are known to have had an error. A bare exit code has the code `other`, and no frame. */
const errorsIn = (values: readonly Value[]): number => Math.max(sumOf(values, isErrorCode), sumOf(values, isFrame));

/** The milliseconds of a run from an event, or NaN. */
export function durationOf({ values }: Counts): number {
  return values.find(({ cell }) => cell.column?.field === 'duration_ms')?.amount ?? Number.NaN;
}

/** How many of the runs ended in each way, as they were reported. */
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

/** All the runs of an event, or under one key of a summary, but for those that ended in a way that is `omitted`. */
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

/** One timing that is no run. */
export function timingOf(counts: Counts, ms: number): Sample {
  return { counts, reported: 1, runs: 1, failures: 0, errors: 0, cancellations: 0, logMs: Math.log1p(ms) };
}

/**
 * Calls `visit` once for each install and each subject, with all of that install's samples of it. `collect` is given
 * each event or part of a summary, and hands its samples to `add`.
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
