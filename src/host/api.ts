import type { EventDeclarations, ValuesOf } from '../declaration/options.js';
import type { CaptureResult, ConsentOptions, ConsentResult } from '../engine/results.js';
import type { Preview, Status } from '../engine/status.js';
import type { RunDescription } from '../measurements/description.js';
import type { JsonObject } from '../platform/json.js';

/** Field values, or a function that returns them. The function is called only if the values will be used. */
type Lazy<Values> = Values | (() => Values);

/** The values of the fields that your tool adds to the `command_executed` event. */
type RunValues<Events> = 'command_executed' extends keyof Events
  ? ValuesOf<Events['command_executed' & keyof Events]>
  : Readonly<Record<string, never>>;

/** The options of `telemetry.main`. */
export interface MainOptions {
  /** The command-line arguments. Default: `process.argv.slice(2)`. */
  readonly argv?: readonly string[];
  /**
   * Options for the consent prompt, which override these defaults: `--yes` skips the prompt and stores a no, while
   * `--json`, `--help`, `-y`, `--no-input` and similar flags skip it for this run only.
   */
  readonly consent?: ConsentOptions;
}

/** Your tool's telemetry, from `createTelemetry`. Methods throw or reject only with errors from your own callbacks. */
export interface Telemetry<Events extends EventDeclarations = EventDeclarations> {
  /**
   * Wraps your whole tool. If the command line is `telemetry …`, runs that subcommand and sets the exit code. Otherwise
   * calls `ensureConsent`, then `action`, and passes on its result or error. If you declare `commands`, the run is
   * reported when the process exits.
   *
   * @example
   * ```js
   * await telemetry.main(() => console.log('Built.'));
   * ```
   */
  main<T>(action: () => T, options?: MainOptions): Promise<Awaited<T> | undefined>;

  /**
   * Queues a declared event, synchronously, if the user consented to it and the scanner finds no personal data.
   *
   * @example
   * ```js
   * const { outcome } = telemetry.capture('built', { cached: true }); // 'queued', 'inactive', …
   * ```
   */
  capture<Name extends keyof Events & string>(name: Name, values?: Lazy<ValuesOf<Events[Name]>>): CaptureResult;

  /**
   * Prompts for consent if the user has a question to answer and can be asked now, which needs a terminal or your own
   * `ask` function.
   *
   * @example
   * ```js
   * await telemetry.ensureConsent({ skipTransient: process.argv.includes('--json') });
   * ```
   */
  ensureConsent(options?: ConsentOptions): Promise<ConsentResult>;

  /**
   * Runs the subcommand `telemetry ARGS…` and resolves to its exit code. It never exits the process.
   *
   * @example
   * ```js
   * if (process.argv[2] === 'telemetry') process.exitCode = await telemetry.command(process.argv.slice(3));
   * ```
   */
  command(args: readonly string[]): Promise<number>;

  /**
   * Sends the queued events from this process now, within `timeoutMs` (default 2000). Unless `delivery` is `'manual'`,
   * events are also sent without this call.
   *
   * @example
   * ```js
   * const { sent, pending } = await telemetry.flush({ timeoutMs: 500 });
   * ```
   */
  flush(options?: { readonly timeoutMs?: number }): Promise<{ sent: number; pending: number }>;

  /**
   * True if events are being collected, for sending or under `telemetry local`. Each read checks the stored consent.
   *
   * @example
   * ```js
   * if (telemetry.active) console.error('Usage statistics are on.');
   * ```
   */
  readonly active: boolean;

  /**
   * Returns whether telemetry is on and why, as `telemetry status --json` prints it. Writes nothing to disk.
   *
   * @example
   * ```js
   * const { active, reason, queued } = telemetry.status();
   * ```
   */
  status(): Status;

  /**
   * Stores the user's consent to everything that you declare. Call it only after you have shown them what is collected.
   * Resolves to false if the consent was not stored.
   *
   * @example
   * ```js
   * if (userAgreed) await telemetry.enable();
   * ```
   */
  enable(): Promise<boolean>;

  /**
   * Stores the user's opt-out, and deletes their ID, queue, counters and history. Resolves to false if that failed.
   *
   * @example
   * ```js
   * if (!(await telemetry.disable())) console.error('Your choice could not be stored.');
   * ```
   */
  disable(): Promise<boolean>;

  /**
   * Deletes the user's ID, queue, counters and history, but keeps their consent decision. Resolves to false if that
   * failed.
   *
   * @example
   * ```js
   * await telemetry.purge();
   * ```
   */
  purge(): Promise<boolean>;

  /**
   * Returns a sample of each declared event, or only of `name`, exactly as it would be sent, and the queued events.
   *
   * @example
   * ```js
   * const { events, queued } = telemetry.preview('built');
   * ```
   */
  preview(name?: string): Preview;

  /**
   * Returns the events that were sent, newest last. Events kept by `telemetry local` have `neverSent: true`.
   *
   * @example
   * ```js
   * console.log(telemetry.history().at(-1));
   * ```
   */
  history(): JsonObject[];

  /**
   * Calls `action`, passes on its result or error, and records `command_executed` or `command_failed`. Of `argv`
   * (default: the process's arguments), only declared flags, their listed values and the number of arguments are
   * recorded. Inside `main` for the same command, no second run is recorded.
   *
   * @example
   * ```js
   * await telemetry.run('build', () => build());
   * ```
   */
  run<T>(command: string, action: () => T, options?: { readonly argv?: readonly string[] }): T;

  /**
   * Measures one step of a run: calls `action`, passes on its result or error, and records `task_executed`.
   *
   * @example
   * ```js
   * await telemetry.task('compile', () => compile());
   * ```
   */
  task<T>(type: string, action: () => T): T;

  /**
   * Overrides the command, flags or outcome recorded for the current run, with what your own parser found.
   *
   * @example
   * ```js
   * telemetry.describeRun({ command: 'build', flags: ['watch'] });
   * ```
   */
  describeRun(description: RunDescription): void;

  /**
   * Sets your own fields on the current run's event. Declare them in `events.command_executed`.
   *
   * @example
   * ```js
   * telemetry.record({ cached: true });
   * ```
   */
  record(values: Lazy<RunValues<Events>>): void;

  /**
   * Calls `action`, such as a prompt, and excludes its time from the durations of the current run and tasks.
   *
   * @example
   * ```js
   * const name = await telemetry.waitForUser(() => readline.question('Project name? '));
   * ```
   */
  waitForUser<T>(action: () => T): T;

  /**
   * Adds `by` (default 1) to a counter declared in `counters`, which the daily `heartbeat` event reports. Undeclared
   * names are ignored.
   *
   * @example
   * ```js
   * telemetry.count('tool_calls', 'search');
   * ```
   */
  count(counter: string, name: string, by?: number): void;

  /**
   * Permanently marks a milestone declared in `milestones` as reached, which the daily `heartbeat` event reports.
   * Undeclared names are ignored.
   *
   * @example
   * ```js
   * telemetry.reach('first_deploy');
   * ```
   */
  reach(milestone: string): void;
}
