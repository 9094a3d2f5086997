// Reports each parse of a Commander program as one run of the tool. The run lasts until the process exits or the
// program parses another command line.
import type { Command } from 'commander';
import type { Internals } from '../../host/internals.js';
import type { Ending } from '../../measurements/ending.js';
import type { Outcome } from '../../measurements/outcome.js';
import type { Exit, WholeRun } from '../../measurements/runs.js';
import { attempt } from '../../platform/attempt.js';
import { argvOf, pathOf } from './program.js';

/** Tracks one parse of a command line by Commander. The adapter calls these methods as the parse progresses. */
export interface Parse {
  /** The command-line arguments being parsed. */
  readonly args: readonly string[];
  /** True once this parse has called a command's action. Any later action was called by the tool's own code. */
  readonly hasActed: boolean;
  /** True once the parse has returned or thrown, which includes waiting for the promise of an async action. */
  readonly hasReturned: boolean;
  enter(command: Command): void;
  /** Records that Commander is about to call the action of `command`. */
  act(command: Command): void;
  returned(outcome: Outcome): void;
  /** Discards the run unreported, because the command line turned out to start a separate executable. */
  drop(): void;
  /** Ends and reports the run early, because the program is about to parse another command line. */
  end(): void;
}

/**
 * Starts tracking one Commander parse as a run. `inheritedCode` is the `process.exitCode` left by an earlier parse,
 * which must not count as a failure of this one.
 */
export function startParse({ openRun, settings }: Internals, args: readonly string[], inheritedCode: number): Parse {
  let run: WholeRun | undefined;
  let isDropped = false;
  let thrown: Exit['crash'];

  function judge({ crash, exitCode }: Exit): Ending | undefined {
    const failure = thrown ?? crash;
    const code = exitCode === inheritedCode ? 0 : exitCode;
    // `--help` and `--version` call no action and exit with code 0, so they are not reported. Under Commander's
    // `exitOverride` that exit arrives as a thrown error with `exitCode` 0.
    const isHarmless = failure ? attempt(() => (failure.error as Partial<Exit>).exitCode) === 0 : code === 0;
    if (isDropped || (isHarmless && !parse.hasActed)) return undefined;
    return failure ? { failed: true, error: failure.error, exitCode: code } : { failed: false, exitCode: code };
  }

  function correct(command: Command, argv: readonly string[]): void {
    run ??= openRun(judge);
    run?.correct(pathOf(command) || settings.name, argv);
  }

  const parse = {
    args,
    hasActed: false,
    hasReturned: false,
    enter(command: Command): void {
      // Starting a run writes to disk, which `telemetry status` must not do. So no run starts while the command line
      // may still turn out to be a `telemetry` subcommand.
      if (parse.hasActed || (!command.parent && args.includes('telemetry'))) return;
      // Record the flags from the raw arguments, in case a hook or a usage error fails the run before its action.
      correct(command, args);
    },
    act(command: Command): void {
      parse.hasActed = true;
      correct(command, argvOf(command));
    },
    returned(outcome: Outcome): void {
      parse.hasReturned = true;
      if (outcome.failed) thrown = outcome;
    },
    drop(): void {
      if (parse.hasActed) return;
      isDropped = true;
      parse.end();
    },
    end: (): void => run?.end({ exitCode: Number(process.exitCode) }),
  };
  return parse;
}
