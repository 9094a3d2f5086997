import type { AsyncLocalStorage } from 'node:async_hooks';
import { stateOf } from '../consent/record.js';
import type { Parts } from '../engine/parts.js';
import type { Submit } from '../engine/pipeline.js';
import { agentOf } from '../environment/caller.js';
import { MAX_TASK_TYPES } from '../events/built-in.js';
import { attempt, disarm } from '../platform/attempt.js';
import { summarise } from './arguments.js';
import { type Ending, failureOf } from './ending.js';
import { type Outcome, observe } from './outcome.js';
import { type Stopwatch, startStopwatch } from './stopwatch.js';

interface Run {
  readonly id: string;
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

/** `run`, `task`, `record` and `waitForUser`. */
export interface Runs {
  run<T>(command: string, action: () => T, argv: readonly string[] | undefined): T;
  task<T>(type: string, action: () => T): T;
  record(values: unknown): void;
  waitForUser<T>(action: () => T): T;
}

/** Creates the measurements of commands and tasks. */
export function createRuns({ settings, world, gate }: Parts, submit: Submit): Runs {
  const { commands, tasks, flags = [] } = settings.options;
  const unfinished = new Set<(outcome: Outcome, exitCode?: number) => void>();
  let frames: AsyncLocalStorage<Frame> | undefined;
  let crash: Outcome | undefined;

  /** An undecided user may still say yes inside the run. For all others who are off, nothing is tracked. */
  const isWanted = (): boolean =>
    !!world.observe || !!gate.pass() || (settings.route.live && !stateOf(gate.record(), settings.route.origin).decided);

  const onCrash = (error: unknown): void => {
    crash = { failed: true, error };
    // Still running after this turn means that the host handled it.
    setImmediate(() => {
      crash = undefined;
    }).unref();
  };
  const onExit = (code: number | string | undefined): void => {
    for (const finish of [...unfinished].reverse())
      finish(crash ?? { failed: false }, Number(process.exitCode ?? code));
  };

  /** Stands for the present identity, and changes with it. `undefined` while nothing may be measured. */
  function owner(): string | undefined {
    if (world.dryRun) return 'nobody';
    const agreed = gate.pass();
    return agreed && attempt(() => gate.identity(agreed).secret);
  }

  /** `run`, unless its ID and values are from before an `off`, a `purge` or a new ID, and would link the two. */
  function ifOwned(run: Run | undefined, now = owner()): Run | undefined {
    if (run) run.owner ??= now;
    return now && run?.owner === now ? run : undefined;
  }

  /** Runs `action` in a frame of its own, and calls `report` once, even if the process ends first. */
  function measure<T>(run: Run | undefined, action: () => T, report: (ending: Ending, ms: number) => void): T {
    frames ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Frame>();
    const stopwatch = startStopwatch(world.elapsed);
    const frame = { run, stopwatches: [...(frames.getStore()?.stopwatches ?? []), stopwatch] };
    const codeBefore = process.exitCode;
    const finish = (outcome: Outcome, exitCode = process.exitCode === codeBefore ? 0 : process.exitCode): void => {
      if (!unfinished.delete(finish)) return;
      if (unfinished.size === 0) process.off('exit', onExit).off('uncaughtExceptionMonitor', onCrash);
      attempt(() => report({ ...outcome, exitCode: Number(exitCode) || 0 }, Math.round(stopwatch.read())));
    };
    if (unfinished.size === 0) process.on('exit', onExit).on('uncaughtExceptionMonitor', onCrash);
    unfinished.add(finish);
    return frames.run(frame, () => observe(action, finish));
  }

  return {
    run(command, action, argv) {
      if (!commands || !isWanted()) return action();
      const run: Run = { id: world.uuid(), values: {}, taskTypes: [], taskCount: 0, owner: owner() };
      const usage = summarise(Array.isArray(argv) ? argv : process.argv.slice(2), flags);
      return measure(run, action, (ending, duration_ms) => {
        if (run.owner && !ifOwned(run)) return;
        const name = typeof command === 'string' ? command : '';
        const common = { ...run.values, command: name, duration_ms, agent: agentOf(world.env), run_id: run.id };
        const failure = failureOf(ending);
        const values = {
          ...common,
          ...(failure ?? { ...usage, task_count: run.taskCount, task_types: run.taskTypes }),
        };
        submit('measurement', failure ? 'command_failed' : 'command_executed', values);
      });
    },
    task(type, action) {
      const enclosing = frames?.getStore()?.run;
      if (!enclosing && !tasks) return action();
      const began = owner();
      const run = began ? ifOwned(enclosing, began) : undefined;
      const task_type = typeof type === 'string' ? type : '';
      if (run && run.taskCount++ < MAX_TASK_TYPES) run.taskTypes.push(task_type);
      if (!tasks || !began) return action();
      return measure(enclosing, action, ({ failed, exitCode }, duration_ms) => {
        const values = { task_type, duration_ms, success: !failed && exitCode === 0, run_id: run?.id };
        if (owner() === began) submit('measurement', 'task_executed', values);
      });
    },
    record(values) {
      const enclosing = frames?.getStore()?.run;
      const run = enclosing && ifOwned(enclosing);
      if (run) attempt(() => Object.assign(run.values, typeof values === 'function' ? disarm(values()) : values));
    },
    waitForUser(action) {
      const resumes = frames?.getStore()?.stopwatches.map((stopwatch) => stopwatch.pause());
      if (!resumes) return action();
      return observe(action, () => {
        for (const resume of resumes) resume();
      });
    },
  };
}
