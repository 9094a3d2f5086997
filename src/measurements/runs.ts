// Which run or task encloses the code that is running, and when each ends.

import type { AsyncLocalStorage } from 'node:async_hooks';
import { commandIn, spellingsOf } from '../arguments/commands.js';
import { isNoRun, looksLikeCompletion } from '../arguments/no-run.js';
import { wordsOf } from '../arguments/words.js';
import { MAX_TASK_TYPES } from '../declaration/spec.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import { isCompleting } from '../environment/caller.js';
import { attempt, disarm, rethrow } from '../platform/attempt.js';
import type { End } from '../platform/process-end.js';
import { ignoredIn, type RunDescription, withDescription } from './description.js';
import type { Ending } from './ending.js';
import { type Outcome, observe } from './outcome.js';
import { ownerOf, type Run, startRun } from './run.js';
import { type Stopwatch, startStopwatch } from './stopwatch.js';

/** What encloses the code that is running. */
interface Frame {
  readonly run: Run | undefined;
  readonly stopwatches: readonly Stopwatch[];
}

/** How a process, or its work on one command line, has ended. */
export type Exit = Pick<End, 'crash' | 'exitCode'>;

/** A run that encloses all that the process does from its start on. */
export interface WholeRun {
  /** Sets the command and the arguments, as a parser has found them. Without a command it is no run, unless one is described. */
  correct(command: string | undefined, argv: readonly string[]): void;
  /** Ends it before the process does. */
  end(exit: Exit): void;
}

/** The host's calls of the same names, and `open`, on which `main` and the adapter build. */
export interface Runs {
  /** `judge` says how it went, or gives `undefined` if it was no run after all. Inside another, that one is corrected. */
  open(judge: (exit: Exit) => Ending | undefined): WholeRun | undefined;
  main<T>(action: () => T, argv: readonly string[]): Promise<Awaited<T>>;
  run<T>(command: string, action: () => T, argv: readonly string[] | undefined): T;
  task<T>(type: string, action: () => T): T;
  describeRun(description: RunDescription): void;
  record(values: unknown): void;
  waitForUser<T>(action: () => T): T;
  /** Writes the note of the enclosing run, which could not be done before a yes. */
  updateNote(): void;
}

const outcomeOf = (thrown: End['crash']): Outcome => (thrown ? { failed: true, ...thrown } : { failed: false });

/** Creates the measurements of commands and tasks. */
export function createRuns({ name, prefix, destination, options }: Settings, engine: Engine): Runs {
  const { gate, recorder, effects } = engine;
  const { commands, tasks } = options;
  let frames: AsyncLocalStorage<Frame> | undefined;
  /** `caught` is what the last `run` that was part of it threw. */
  let outermost: (Frame & WholeRun & { readonly run: Run; caught?: End['crash'] }) | undefined;
  const currentFrame = (): Frame | undefined => frames?.getStore() ?? outermost;

  /** An undecided user may still say yes inside the run. For all others who are off, nothing is tracked. */
  function areRunsWanted(): boolean {
    if (!commands || effects.isOffspring()) return false;
    if (effects.observe || recorder.permit()) return true;
    return destination.live && gate.look(false).state === 'undecided';
  }

  /** Runs `action` in a frame of its own, and calls `report` once, even if the process ends first. */
  function measure<T>(run: Run | undefined, action: () => T, report: (ending: Ending, ms: number) => void): T {
    frames ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Frame>();
    const stopwatch = startStopwatch(effects.elapsed);
    const frame = { run, stopwatches: [...(currentFrame()?.stopwatches ?? []), stopwatch] };
    const codeBefore = process.exitCode;
    let isFinished = false;
    function finish(outcome: Outcome, exitCode = process.exitCode === codeBefore ? 0 : process.exitCode): void {
      if (isFinished) return;
      isFinished = true;
      stopListening();
      attempt(() => report({ ...outcome, exitCode: Number(exitCode) || 0 }, Math.round(stopwatch.read())));
    }
    const stopListening = effects.processEnd.listen(({ crash, exitCode }) => finish(outcomeOf(crash), exitCode));
    return frames.run(frame, () => observe(action, finish));
  }

  const open: Runs['open'] = (judge) => {
    if (outermost?.run.command() !== undefined) return { correct: outermost.correct, end() {} };
    outermost?.end({ exitCode: 0 });
    if (!areRunsWanted() || isCompleting(effects.env, prefix)) return undefined;
    const run = startRun(engine, options);
    const stopwatch = startStopwatch(effects.elapsed);
    const { correct } = run;
    function end({ crash, exitCode }: Exit): void {
      if (outermost?.run !== run) return;
      const caught = exitCode ? outermost.caught : undefined;
      outermost = undefined;
      stopListening();
      run.finish(judge({ crash: crash ?? caught, exitCode: exitCode || 0 }), stopwatch.read());
    }
    outermost = { run, stopwatches: [stopwatch], correct, end };
    const stopListening = effects.processEnd.listen(end);
    return { correct, end };
  };

  return {
    open,
    async main(action, argv): Promise<Awaited<ReturnType<typeof action>>> {
      const words = wordsOf(argv);
      if (!commands || outermost) return await action();
      const command = isNoRun(words, options) ? undefined : (commandIn(words, options) ?? name);
      if (command === undefined && looksLikeCompletion(words)) return await action();
      let thrown: End['crash'];
      // The exit code decides. An error that the host caught explains a failure, and is none by itself.
      const whole = open(({ crash, exitCode }) => ({
        ...outcomeOf(exitCode ? (crash ?? thrown) : undefined),
        exitCode,
      }));
      whole?.correct(command, argv);
      try {
        return await action();
      } catch (error) {
        thrown = { error };
        return rethrow(error);
      } finally {
        if (!effects.mainLastsUntilExit) whole?.end({ exitCode: thrown ? 1 : Number(process.exitCode) });
      }
    },
    run(command, action, argv) {
      if (!areRunsWanted()) return action();
      const declared = spellingsOf(options).get(command);
      const whole = outermost;
      // The command that was typed is one run, even if the host wraps it once more.
      if (whole && currentFrame()?.run === whole.run && declared !== undefined && whole.run.command() === declared) {
        if (Array.isArray(argv)) whole.correct(declared, argv);
        return observe(action, (outcome) => {
          whole.caught = outcome.failed ? outcome : undefined;
        });
      }
      const run = startRun(engine, options);
      run.correct(declared ?? 'other', Array.isArray(argv) ? argv : process.argv.slice(2));
      return measure(run, action, run.finish);
    },
    task(type, action) {
      const enclosing = currentFrame()?.run;
      if (!enclosing && !tasks) return action();
      const began = ownerOf(engine);
      const run = enclosing?.isOwnedBy(began) ? enclosing : undefined;
      const task_type = typeof type === 'string' ? type : '';
      if (run && run.taskCount++ < MAX_TASK_TYPES) run.taskTypes.push(task_type);
      if (!tasks || !began) return action();
      return measure(enclosing, action, ({ failed, exitCode }, duration_ms) => {
        const values = { task_type, duration_ms, success: !failed && exitCode === 0, run_id: run?.id };
        if (ownerOf(engine) === began) recorder.capture('measurement', 'task_executed', values);
      });
    },
    describeRun(description) {
      const run = currentFrame()?.run;
      // Only in a dry run, since the log of a real one holds nothing that the user typed.
      if (effects.dryRun) {
        const ignored = run ? ignoredIn(description, options) : ['this call, which is outside a run'];
        for (const part of ignored) effects.explain(`describeRun ignores ${part}`);
      }
      if (!run) return;
      run.described = attempt(() => withDescription(run.described, description, options)) ?? run.described;
      run.updateNote();
    },
    record(values) {
      const run = currentFrame()?.run;
      if (!run?.isOwnedBy(ownerOf(engine))) return;
      attempt(() => Object.assign(run.values, typeof values === 'function' ? disarm(values()) : values));
      run.updateNote();
    },
    updateNote: () => currentFrame()?.run?.updateNote(),
    waitForUser(action) {
      const resumes = currentFrame()?.stopwatches.map((stopwatch) => stopwatch.pause());
      if (!resumes) return action();
      return observe(action, () => {
        for (const resume of resumes) resume();
      });
    },
  };
}
