import { Cell } from '../count/cell.js';
import { Durations } from '../count/durations.js';
import { RARE } from '../count/labels.js';
import type { Entry } from '../count/table.js';
import type { Users } from '../count/users.js';
import { type Estimate, type Estimator, shareOf, sumOf } from './estimate.js';
import type { Values } from './events.js';
import { cellsOfField, figuresOf, foldRare, type Labelled, recordOf } from './fold.js';

/** How much a command or flag is used. */
export interface Use {
  readonly runs: Estimate;
  /** The IDs, and the summaries of the busiest period. Missing for `rare`. */
  readonly installs?: number;
}

/** The figures of one command, in one release or in all. */
export interface Command extends Use {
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

/** The cells of a command's runs, by how they ended. */
export type Endings = Record<'succeeded' | 'failed' | 'cancelled', readonly Cell[]>;

export function failureRateOf(
  { succeeded, failed, cancelled }: Endings,
  estimate: RunEstimators,
): Estimate | undefined {
  if (failed.some((cell) => cell.times > 0) && !Cell.areCommon(failed)) return undefined;
  return shareOf(estimate.failed(failed), sumOf(estimate.executed(succeeded), estimate.failed(cancelled)));
}

const totalsOf = (entries: readonly Entry[]): Cell[] => entries.map(({ total }) => total);

/** A summary counts both outcomes under one key, so they are taken from the field wherever that was sent. */
function cellsWithOutcome(failures: readonly Entry[], isCancelled: boolean): Cell[] {
  return failures.flatMap((entry) => {
    const told = cellsOfField([entry], 'outcome');
    if (told.length === 0) return isCancelled ? [] : entry.total;
    return told.filter(([label]) => (label === 'cancelled') === isCancelled).map(([, cell]) => cell);
  });
}

function commandOf(entries: readonly Entry[], estimate: RunEstimators): CommandOverall {
  const successes = entries.filter(({ ending }) => !ending);
  const failures = entries.filter(({ ending }) => ending);
  const succeeded = totalsOf(successes);
  const endings = { succeeded, failed: cellsWithOutcome(failures, false), cancelled: cellsWithOutcome(failures, true) };
  return {
    runs: sumOf(estimate.executed(succeeded), estimate.failed(totalsOf(failures))),
    failureRate: failureRateOf(endings, estimate),
    medianMs: Durations.medianOf(successes.flatMap(({ columns }) => columns.get('duration_ms')?.durations ?? [])),
    durations: figuresOf(cellsOfField(successes, 'duration_ms'), estimate.executed),
  };
}

/** Each command's runs, from the entries of `command_executed` and `command_failed`. */
export function commandsOf(
  runs: readonly Entry[],
  leftOut: ReadonlySet<Entry>,
  estimate: RunEstimators,
  users: Users,
): Record<string, CommandOverall> {
  const named = runs.filter(({ part }) => part !== undefined);
  const entryOf = new Map(named.map((entry) => [entry.total, entry]));
  const commands = new Map<string, CommandOverall>();
  for (const [name, cells] of foldRare(named.map(({ part = RARE, total }): Labelled => [part, total]))) {
    const all = cells.flatMap((cell) => entryOf.get(cell) ?? []);
    const kept = all.filter((entry) => !leftOut.has(entry));
    if (kept.length === 0) continue;
    const hasFailed = (entries: Entry[]): boolean => entries.some(({ ending }) => ending?.outcome === 'failed');
    const command = commandOf(kept, estimate);
    const failureRate = hasFailed(all) && !hasFailed(kept) ? undefined : command.failureRate;
    commands.set(name, { ...command, failureRate, installs: name === RARE ? undefined : users.installsOf(name) });
  }
  return recordOf(commands);
}

/** Each flag's runs, which are those that succeeded. */
export function flagsOf(runs: Values = {}, users: Users): Record<string, Use> {
  return recordOf(Object.entries(runs).map(([flag, each]) => [flag, { runs: each, installs: users.installsOf(flag) }]));
}
