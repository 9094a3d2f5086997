import type { AsyncLocalStorage } from 'node:async_hooks';
import { stateOf } from '../consent/record.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import { agentOf } from '../environment/caller.js';
import { MAX_TASK_TYPES } from '../events/spec.js';
import { attempt, disarm } from '../platform/attempt.js';
import type { End } from '../platform/process-end.js';
import { commandIn, summarise } from './arguments.js';
import { type Ending, failureOf } from './ending.js';
import { type Outcome, observe } from './outcome.js';
import { type Stopwatch, startStopwatch } from './stopwatch.js';

interface Run {
  readonly id: string;
  readonly command: string;
  readonly usage: object;
  readonly values: Record<string, unknown>;
  readonly taskTypes: string[];
  taskCount: number;
  /** The identity that it is measured under. None until there is a yes. */
  owner?: string;
}

/** What encloses the code that is running. */
interface Frame {
  readonly run: Run | undefined;
  readonly stopwatches: readonly Stopwatch[];
}

/** `main`, `run`, `task`, `record` and `waitForUser`. */
export interface Runs {
  main<T>(action: () => T, argv: readonly string[]): Promise<Awaited<T>>;
  run<T>(command: string, action: () => T, argv: readonly string[] | undefined): T;
  task<T>(type: string, action: () => T): T;
  record(values: unknown): void;
  waitForUser<T>(action: () => T): T;
}

const outcomeOf = (thrown: End['crash']): Outcome => (thrown ? { failed: true, ...thrown } : { failed: false });

/** Creates the measurements of commands and tasks. */
export function createRuns(
  { name, destination, options }: Settings,
  { gate, identities, capture, effects }: Pick<Engine, 'gate' | 'identities' | 'capture' | 'effects'>,
): Runs {
  const { commands, tasks, flags = [] } = options;
  let frames: AsyncLocalStorage<Frame> | undefined;
  /** The frame of `main`, which encloses all that the process does from then on. */
  let outermost: Frame | undefined;
  const currentFrame = (): Frame | undefined => frames?.getStore() ?? outermost;

  /** An undecided user may still say yes inside the run. For all others who are off, nothing is tracked. */
  function isWanted(): boolean {
    if (effects.observe || gate.pass()) return true;
    return destination.live && !stateOf(gate.record(), destination.origin).decided;
  }

  /** Stands for the present identity, and changes with it. `undefined` while nothing may be measured. */
  function owner(): string | undefined {
    if (effects.dryRun) return 'nobody';
    const permit = gate.pass();
    const identity = permit && attempt(() => identities.current(permit));
    return identity && (identity.secret ?? identity.queueKey);
  }

  /** `run`, unless its ID and values are from before an `off`, a `purge` or a new ID, and would link the two. */
  function ifOwned(run: Run | undefined, now = owner()): Run | undefined {
    if (run) run.owner ??= now;
    return now && run?.owner === now ? run : undefined;
  }

  function startRun(command: string, argv: readonly string[]): Run {
    const usage = summarise(argv, flags);
    return { id: effects.uuid(), command, usage, values: {}, taskTypes: [], taskCount: 0, owner: owner() };
  }

  function reportRun(run: Run, ending: Ending, duration_ms: number): void {
    if (run.owner && !ifOwned(run)) return;
    const agent = agentOf(effects.env, effects.environment().env_markers.has_tty);
    const common = { ...run.values, command: run.command, duration_ms, agent, run_id: run.id };
    const failure = failureOf(ending);
    const details = failure ?? { ...run.usage, task_count: run.taskCount, task_types: run.taskTypes };
    capture('measurement', failure ? 'command_failed' : 'command_executed', { ...common, ...details });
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

  return {
    async main(action, argv): Promise<Awaited<ReturnType<typeof action>>> {
      if (!commands || outermost || !isWanted()) return await action();
      const run = startRun(commandIn(argv, commands, name), argv);
      const stopwatch = startStopwatch(effects.elapsed);
      let thrown: End['crash'];
      function finish({ crash, exitCode }: Pick<End, 'crash' | 'exitCode'>): void {
        outermost = undefined;
        // The exit code decides. An error that the host caught explains a failure, and is none by itself.
        const outcome = outcomeOf(exitCode ? (crash ?? thrown) : undefined);
        attempt(() => reportRun(run, { ...outcome, exitCode: exitCode || 0 }, Math.round(stopwatch.read())));
      }
      outermost = { run, stopwatches: [stopwatch] };
      if (effects.mainLastsUntilExit) effects.processEnd.listen(finish);
      try {
        return await action();
      } catch (error) {
        thrown = { error };
        throw error; // node-do-not-add-exception-line: see `outcome.ts`
      } finally {
        if (!effects.mainLastsUntilExit) finish({ exitCode: thrown ? 1 : Number(process.exitCode) });
      }
    },
    run(command, action, argv) {
      if (!commands || !isWanted()) return action();
      const run = startRun(
        typeof command === 'string' ? command : '',
        Array.isArray(argv) ? argv : process.argv.slice(2),
      );
      return measure(run, action, (ending, ms) => reportRun(run, ending, ms));
    },
    task(type, action) {
      const enclosing = currentFrame()?.run;
      if (!enclosing && !tasks) return action();
      const began = owner();
      const run = began ? ifOwned(enclosing, began) : undefined;
      const task_type = typeof type === 'string' ? type : '';
      if (run && run.taskCount++ < MAX_TASK_TYPES) run.taskTypes.push(task_type);
      if (!tasks || !began) return action();
      return measure(enclosing, action, ({ failed, exitCode }, duration_ms) => {
        const values = { task_type, duration_ms, success: !failed && exitCode === 0, run_id: run?.id };
        if (owner() === began) capture('measurement', 'task_executed', values);
      });
    },
    record(values) {
      const enclosing = currentFrame()?.run;
      const run = enclosing && ifOwned(enclosing);
      if (run) attempt(() => Object.assign(run.values, typeof values === 'function' ? disarm(values()) : values));
    },
    waitForUser(action) {
      const resumes = currentFrame()?.stopwatches.map((stopwatch) => stopwatch.pause());
      if (!resumes) return action();
      return observe(action, () => {
        for (const resume of resumes) resume();
      });
    },
  };
}
