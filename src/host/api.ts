import type { EventDeclarations, ValuesOf } from '../declaration/options.js';
import type { CaptureResult, ConsentOptions, ConsentResult } from '../engine/results.js';
import type { Preview, Status } from '../engine/status.js';
import type { RunDescription } from '../measurements/description.js';
import type { JsonObject } from '../platform/json.js';

/** Values, or a function that gives them and is called only if they will be used. */
type Lazy<Values> = Values | (() => Values);

/** The fields that the host added to `command_executed`. */
type RunValues<Events> = 'command_executed' extends keyof Events
  ? ValuesOf<Events['command_executed' & keyof Events]>
  : Readonly<Record<string, never>>;

/** The options of `main`. */
export interface MainOptions {
  /** Default: the process's arguments. */
  readonly argv?: readonly string[];
  /**
   * What to pass to `ensureConsent`. Where it is silent, `--yes` is a persistent skip, and `--json`, `--help`, `-y`,
   * `--no-input` and their like are transient ones.
   */
  readonly consent?: ConsentOptions;
}

/** A host's telemetry. No method throws or rejects, except to pass on what the host's own function threw. */
export interface Telemetry<Events extends EventDeclarations = EventDeclarations> {
  /**
   * Wraps a whole tool. For `telemetry …` it runs that subcommand and sets the exit code. Otherwise it calls
   * `ensureConsent`, then `action`, and returns or rethrows what that does. With `commands` declared, the run is
   * reported when the process ends.
   */
  main<T>(action: () => T, options?: MainOptions): Promise<Awaited<T> | undefined>;

  /** Queues an event, if the user agreed to it and it is clean. Synchronous. */
  capture<Name extends keyof Events & string>(name: Name, values?: Lazy<ValuesOf<Events[Name]>>): CaptureResult;

  /** Asks the user, if there is something to ask and this is a moment to. */
  ensureConsent(options?: ConsentOptions): Promise<ConsentResult>;

  /** Runs `telemetry ARGS…` and resolves to its exit code. It never exits the process. */
  command(args: readonly string[]): Promise<number>;

  /** Delivers from this process now, within `timeoutMs` (default 2000). A host that never calls it still delivers. */
  flush(options?: { readonly timeoutMs?: number }): Promise<{ sent: number; pending: number }>;

  /** True if events are being collected, to be sent or under `telemetry local`. Read afresh from disk each time. */
  readonly active: boolean;

  /** The state of telemetry, and why it is so. Writes nothing. */
  status(): Status;

  /** Stores the user's yes to all that is declared. Call it only after showing them that. False if unstored. */
  enable(): Promise<boolean>;

  /** Stores the user's no, and deletes the ID, queue, counters and history. False if that failed. */
  disable(): Promise<boolean>;

  /** Deletes the ID, queue, counters and history, and keeps the decision. False if that failed. */
  purge(): Promise<boolean>;

  /** Each event, or the one called `name`, as it would go on the wire, and what waits in the queue. */
  preview(name?: string): Preview;

  /** What was really sent, newest last. Events that `telemetry local` kept have `neverSent: true`. */
  history(): JsonObject[];

  /**
   * Calls `action`, returns or rethrows what it does, and sends `command_executed` or `command_failed`.
   * Of `argv` (default: the process's arguments) only the declared flag names and the length are used.
   * Inside `main` for the same command, it is part of that run.
   */
  run<T>(command: string, action: () => T, options?: { readonly argv?: readonly string[] }): T;

  /** Calls `action`, returns or rethrows what it does, and sends `task_executed`. */
  task<T>(type: string, action: () => T): T;

  /** Corrects the command, flags or outcome of the enclosing run, from a parser that knows better. */
  describeRun(description: RunDescription): void;

  /** Adds fields, declared in `events.command_executed`, to the enclosing `run`. */
  record(values: Lazy<RunValues<Events>>): void;

  /** Calls `action`, and leaves the time that it takes out of the enclosing runs and tasks. */
  waitForUser<T>(action: () => T): T;

  /** Adds `by` (default 1) to a declared counter, in memory. Unknown names are dropped. */
  count(counter: string, name: string, by?: number): void;

  /** Marks a declared milestone as reached, for good. Unknown names are dropped. */
  reach(milestone: string): void;
}
