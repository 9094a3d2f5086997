// Each parse of a Commander program is one run, which lasts until the process ends or parses again.
import type { Command } from 'commander';
import type { Internals } from '../../host/internals.js';
import type { Ending } from '../../measurements/ending.js';
import type { Outcome } from '../../measurements/outcome.js';
import type { Exit, WholeRun } from '../../measurements/runs.js';
import { attempt } from '../../platform/attempt.js';
import { argvOf, pathOf } from './program.js';

/** One parse, which is told how far it has got. */
export interface Parse {
  /** The arguments that were given. */
  readonly args: readonly string[];
  /** True once it has called an action. Any other that is called after that was called by the host. */
  readonly hasActed: boolean;
  /** True once that action has returned, and any promise of it has settled. */
  readonly hasReturned: boolean;
  enter(command: Command): void;
  /** The action of `command` is about to be called. */
  act(command: Command): void;
  returned(outcome: Outcome): void;
  /** It turned out to be none of the host's own commands. */
  drop(): void;
  /** Another parse begins. */
  end(): void;
}

/** Starts one. `inheritedCode` is the exit code that an earlier parse has set, which says nothing about this one. */
export function startParse({ openRun, settings }: Internals, args: readonly string[], inheritedCode: number): Parse {
  let run: WholeRun | undefined;
  let isDropped = false;
  let thrown: Exit['crash'];

  function judge({ crash, exitCode }: Exit): Ending | undefined {
    const failure = thrown ?? crash;
    const code = exitCode === inheritedCode ? 0 : exitCode;
    // Help and the version reach no action. They end with 0, which `exitOverride` makes an error of.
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
      // `telemetry status` writes nothing, so no run starts while it may be that.
      if (parse.hasActed || (!command.parent && args.includes('telemetry'))) return;
      // If it fails before its action, in a hook or a usage error, its flags are read as `main` reads them.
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
