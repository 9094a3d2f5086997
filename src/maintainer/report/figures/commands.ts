import { Cell } from '../count/cell.js';
import { RARE } from '../count/labels.js';
import type { Entry } from '../count/table.js';
import { type Estimate, type Estimator, shareOf, sumOf } from './estimate.js';
import type { Values } from './events.js';
import { cellsOfField, figuresOf, fold, type Labelled, recordOf } from './fold.js';

/** The figures of one command. */
export interface Command {
  readonly runs: Estimate;
  /** The share of its runs that failed, cancelled ones aside. Missing if too few installs saw it fail. */
  readonly failureRate?: Estimate;
  /** Of the runs that succeeded. */
  readonly durations: Values;
}

/** The entries of an event, and how to estimate them. */
export interface Runs {
  readonly entries: readonly Entry[];
  readonly estimate: Estimator;
}

const totalsOf = (entries: readonly Entry[]): Cell[] => entries.map(({ total }) => total);

function failureRateOf(succeeded: Estimate, failures: readonly Entry[], estimate: Estimator): Estimate | undefined {
  const outcomes = cellsOfField(failures, 'outcome');
  const withOutcome = (isCancelled: boolean): Cell[] =>
    outcomes.filter(([label]) => (label === 'cancelled') === isCancelled).map(([, cell]) => cell);
  const failed = outcomes.length > 0 ? withOutcome(false) : totalsOf(failures);
  if (failed.length > 0 && !Cell.areCommon(failed)) return undefined;
  return shareOf(estimate(failed), sumOf(succeeded, estimate(withOutcome(true))));
}

/** Each command's runs, which end in either `command_executed` or `command_failed`. */
export function commandsOf(executed: Runs, failed: Runs): Record<string, Command> {
  const all = [...executed.entries, ...failed.entries].filter(({ part }) => part !== undefined);
  const entryOf = new Map(all.map((entry) => [entry.total, entry]));
  const commands = fold(all.map(({ part = RARE, total }): Labelled => [part, total]));
  return recordOf(
    [...commands].map(([name, cells]): [string, Command] => {
      const entries = cells.flatMap((cell) => entryOf.get(cell) ?? []);
      const successes = entries.filter(({ event }) => event === 'command_executed');
      const failures = entries.filter(({ event }) => event === 'command_failed');
      const succeeded = executed.estimate(totalsOf(successes));
      return [
        name,
        {
          runs: sumOf(succeeded, failed.estimate(totalsOf(failures))),
          failureRate: failureRateOf(succeeded, failures, failed.estimate),
          durations: figuresOf(cellsOfField(successes, 'duration_ms'), executed.estimate),
        },
      ];
    }),
  );
}
