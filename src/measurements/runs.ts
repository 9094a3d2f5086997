// Tracks which run and task the current code belongs to, using AsyncLocalStorage, and reports each when it ends.

import type { AsyncLocalStorage } from 'node:async_hooks';
import { commandIn, spellingsOf } from '../arguments/commands.js';
import { isNoRun, looksLikeCompletion } from '../arguments/no-run.js';
import { wordsOf } from '../arguments/words.js';
import { MAX_TASK_TYPES } from '../declaration/spec.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import { isCompleting } from '../environment/caller.js';
import { attempt, ignoreRejection, rethrow } from '../platform/attempt.js';
import type { End } from '../platform/process-end.js';
import { ignoredIn, type RunDescription, withDescription } from './description.js';
import type { Ending } from './ending.js';
import { type Outcome, observe } from './outcome.js';
import { ownerOf, type Run, startRun } from './run.js';
import { type Stopwatch, startStopwatch } from './stopwatch.js';

/** The async context of the running code: its run, and the stopwatches of the enclosing runs and tasks. */
interface Frame {
  readonly run: Run | undefined;
  readonly stopwatches: readonly Stopwatch[];
}

/** The exit code and any uncaught error with which a process, or one command line in it, ended. */
export type Exit = Pick<End, 'crash' | 'exitCode'>;

/** A handle to the top-level run, which covers everything that the process does until it exits. */
export interface WholeRun {
  /**
   * Sets the command and arguments that a parser found. With no command, the run is reported only if `describeRun`
   * supplies one.
   */
  correct(command: string | undefined, argv: readonly string[]): void;
  /** Ends and reports the run now, without waiting for the process to exit. */
  end(exit: Exit): void;
}

/** Implements the `Telemetry` methods that measure runs and tasks, plus `open` for the Commander adapter. */
export interface Runs {
  /**
   * Starts the top-level run. When it ends, `judge` turns the exit into an outcome, or returns `undefined` to discard
   * the run. If a top-level run is already open, returns a handle that updates that run.
   */
  open(judge: (exit: Exit) => Ending | undefined): WholeRun | undefined;
  main<T>(action: () => T, argv: readonly string[]): Promise<Awaited<T>>;
  run<T>(command: string, action: () => T, argv: readonly string[] | undefined): T;
  task<T>(type: string, action: () => T): T;
  describeRun(description: RunDescription): void;
  record(values: unknown): void;
  waitForUser<T>(action: () => T): T;
  /** Writes the file by which the current run is reported if it is killed. Called after the user consents mid-run. */
  updateNote(): void;
}

const outcomeOf = (thrown: End['crash']): Outcome => (thrown ? { failed: true, ...thrown } : { failed: false });

/** Creates the object that measures the tool's runs and tasks. */
export function createRuns({ name, prefix, destination, options }: Settings, engine: Engine): Runs {
  const { gate, recorder, effects } = engine;
  const { commands, tasks } = options;
  let frames: AsyncLocalStorage<Frame> | undefined;
  /** The top-level run. `caught` is the error from the latest `telemetry.run` call that was merged into it. */
  let outermost: (Frame & WholeRun & { readonly run: Run; caught?: End['crash'] }) | undefined;
  const currentFrame = (): Frame | undefined => frames?.getStore() ?? outermost;

  /**
   * Returns true if runs should be tracked. That includes a user who has not decided yet, because they may consent
   * during the run.
   */
  function areRunsWanted(): boolean {
    if (!commands || effects.isChildOfHost()) return false;
    if (effects.observe || recorder.permit()) return true;
    return destination.live && gate.look(false).state === 'undecided';
  }

  /**
   * Times `action` in a new async context, and calls `report` exactly once: when it ends, or when the process exits.
   */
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
      // Only a non-zero exit code makes the run fail. An error that the tool caught just supplies the error code.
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
      // If `main` is already tracking this command, `telemetry.run` joins that run, so it is not counted twice.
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
      // Name the ignored values only in debug mode, which sends nothing. The log of a real run must not contain user
      // input.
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
      attempt(() => Object.assign(run.values, typeof values === 'function' ? ignoreRejection(values()) : values));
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
