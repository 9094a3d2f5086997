import type { AsyncLocalStorage } from 'node:async_hooks';
import { stateOf } from '../consent/record.js';
import type { Parts } from '../engine/parts.js';
import type { Submit } from '../engine/pipeline.js';
import { agentOf } from '../environment/caller.js';
import { MAX_CAUSES, MAX_TASK_TYPES } from '../events/built-in.js';
import { causesOf, errorCodeOf } from '../events/error-code.js';
import { attempt, disarm } from '../platform/attempt.js';
import { summarise } from './arguments.js';
import { type Outcome, observe } from './outcome.js';
import { type Stopwatch, startStopwatch } from './stopwatch.js';

const CANCELLATIONS = ['AbortError', 'ABORT_ERR', 'ExitPromptError', 'CancelPromptError'];
/** What a shell reports after SIGINT and SIGTERM. */
const CANCELLED_EXITS = [130, 143];

interface Run {
  readonly id: string;
  readonly values: Record<string, unknown>;
  readonly taskTypes: string[];
  taskCount: number;
}

/** What encloses the code that is running. */
interface Frame {
  readonly run: Run | undefined;
  readonly stopwatches: readonly Stopwatch[];
}

type Ending = Outcome & { readonly cancelled?: boolean };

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
  const unfinished = new Set<(ending: Ending) => void>();
  let frames: AsyncLocalStorage<Frame> | undefined;
  let crash: Ending | undefined;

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
    const cancelled = CANCELLED_EXITS.includes(Number(code));
    const ending: Ending = Number(code ?? 0) === 0 ? { failed: false } : { failed: true, error: undefined, cancelled };
    for (const finish of [...unfinished].reverse()) finish(crash ?? ending);
  };

  /** Runs `action` in a frame of its own, and calls `report` once, even if the process ends first. */
  function measure<T>(run: Run | undefined, action: () => T, report: (ending: Ending, ms: number) => void): T {
    frames ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Frame>();
    const stopwatch = startStopwatch(world.elapsed);
    const frame = { run, stopwatches: [...(frames.getStore()?.stopwatches ?? []), stopwatch] };
    const finish = (ending: Ending): void => {
      if (!unfinished.delete(finish)) return;
      if (unfinished.size === 0) process.off('exit', onExit).off('uncaughtExceptionMonitor', onCrash);
      attempt(() => report(ending, Math.round(stopwatch.read())));
    };
    if (unfinished.size === 0) process.on('exit', onExit).on('uncaughtExceptionMonitor', onCrash);
    unfinished.add(finish);
    return frames.run(frame, () => observe(action, finish));
  }

  function failureOf(ending: Ending & { failed: true }): object {
    const { error } = ending;
    const cancelled = ending.cancelled || CANCELLATIONS.includes(errorCodeOf(error, CANCELLATIONS));
    return {
      outcome: cancelled ? 'cancelled' : 'failed',
      error_code: error ?? null,
      error_causes: causesOf(error, MAX_CAUSES),
    };
  }

  return {
    run(command, action, argv) {
      if (!commands || !isWanted()) return action();
      const run: Run = { id: world.uuid(), values: {}, taskTypes: [], taskCount: 0 };
      const usage = summarise(Array.isArray(argv) ? argv : process.argv.slice(2), flags);
      return measure(run, action, (ending, duration_ms) => {
        const name = typeof command === 'string' ? command : '';
        const common = { ...run.values, command: name, duration_ms, agent: agentOf(world.env), run_id: run.id };
        if (ending.failed) submit('measurement', 'command_failed', { ...common, ...failureOf(ending) });
        else
          submit('measurement', 'command_executed', {
            ...common,
            ...usage,
            task_count: run.taskCount,
            task_types: run.taskTypes,
          });
      });
    },
    task(type, action) {
      const run = frames?.getStore()?.run;
      if (!run && !(tasks && (world.observe || gate.pass()))) return action();
      const task_type = typeof type === 'string' ? type : '';
      if (run && run.taskCount++ < MAX_TASK_TYPES) run.taskTypes.push(task_type);
      if (!tasks) return action();
      return measure(run, action, ({ failed }, duration_ms) => {
        submit('measurement', 'task_executed', { task_type, duration_ms, success: !failed, run_id: run?.id });
      });
    },
    record(values) {
      const run = frames?.getStore()?.run;
      if (!run || !(world.observe || gate.pass())) return;
      attempt(() => Object.assign(run.values, typeof values === 'function' ? disarm(values()) : values));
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
