import type { Field } from './kinds/index.js';
import type { StackField } from './kinds/stack.js';

/** An event as the maintainer declares it. */
export interface EventDeclaration {
  /** What the maintainer will learn from it, for the prompt. Only a ready-made event can do without. */
  readonly purpose?: string;
  /** The share of events that is kept, from 0 to 1. Default 1. */
  readonly sample?: number;
  readonly fields?: Readonly<Record<string, Field>>;
  /** In anonymous mode, counts the event apart for each value of this field, as `EVENT:VALUE`. */
  readonly by?: string;
}

/** What a summary can say about the machine and the host, besides the system and the minor version. */
export const SUMMARY_CONTEXT = ['runtime', 'arch', 'patch'] as const;

export type SummaryContext = (typeof SUMMARY_CONTEXT)[number];

/** The context that is on every summary. By default that is `patch`, and under `epsilon` nothing. */
export function summaryContextOf({ context, epsilon }: AnonymousOptions): readonly SummaryContext[] {
  return context ?? (epsilon === undefined ? ['patch'] : []);
}

/** The options of anonymous mode. */
export interface AnonymousOptions {
  /** How often a summary is sent: after each UTC day, or each ISO week (the default). */
  readonly every?: 'day' | 'week';
  /** Sends used or not in place of counts, each flipped with probability 1 / (1 + e^epsilon). Smaller hides more. */
  readonly epsilon?: number;
  /**
   * What is on every summary: the runtime with its major version, the architecture, or the whole version (`patch`).
   * Each needs its own yes. Default `['patch']`, and under `epsilon` nothing.
   */
  readonly context?: readonly SummaryContext[];
}

/** What `command_failed` tells besides how a run failed. Adding either later needs a new yes. */
export interface FailureOptions {
  /** Adds `flags`, and any `flag_values`. Default true. */
  readonly flags?: boolean;
  /** Adds `where`: the places under `root`, the host's own folder, that the error came from. */
  readonly stack?: Pick<StackField, 'root'>;
}

/** The host's events by name. Under the name of a ready-made event, an entry adds to that event. */
export type EventDeclarations = Readonly<Record<string, EventDeclaration>>;

/** The values that an event takes. Any may be omitted, or be `null`, which is the same. */
export type ValuesOf<Event> = Event extends { readonly fields: infer Fields }
  ? { readonly [Name in keyof Fields]?: Fields[Name] extends Field<infer Value> ? Value | null : never }
  : EventDeclaration extends Event
    ? Readonly<Record<string, unknown>>
    : Readonly<Record<string, never>>;

/** How events leave: by a detached sender, from the host's own process, or only when the host asks. */
export type DeliveryMode = 'auto' | 'background' | 'inline' | 'manual';

/** The options of `createTelemetry`, but for `destination` and `onDrop`. Each has its check in `check-options.ts`. */
export interface Options<Events extends EventDeclarations = EventDeclarations> {
  /** The host's command. It names the state folder, and in capitals is the prefix of the variables. */
  readonly name: string;
  /** The host's version, sent as `app_version`. A leading `v` and build metadata are dropped, and an unusual tag becomes `-other`. */
  readonly version: string;
  /** The host's own events. */
  readonly events?: Events;
  /** Sends no ID and no events, but one summary of counts for each period. `true` is the same as `{}`. */
  readonly anonymous?: boolean | AnonymousOptions;
  /** The command names that `run` may send. Switches on `command_executed` and `command_failed`. */
  readonly commands?: readonly string[];
  /** The flag names that `run` may send, without their dashes. */
  readonly flags?: readonly string[];
  /** For some flags, the values that may be sent, as in `{ template: ['vue', 'react'] }`. Any other becomes `other`. */
  readonly flagValues?: Readonly<Record<string, readonly string[]>>;
  /** Lets a report say with which flags, and where in the host's code, commands fail. */
  readonly failures?: FailureOptions;
  /**
   * The declared commands and, with their dashes, flags that run until they are stopped: `['serve', '--watch']`. Such a
   * run has no duration, and Ctrl-C, a signal or a kill is its normal end. Setting it asks nobody again.
   */
  readonly longRunning?: readonly string[];
  /** Other spellings of declared commands and, with their dashes, of flags: `{ ls: 'list', '-a': 'all' }`. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** The task types that `task` may send. Switches on `task_executed`. */
  readonly tasks?: readonly string[];
  /** The host's own error codes and class names that `command_failed` may send. */
  readonly errorCodes?: readonly string[];
  /** For each counter, the names that `count` accepts. Switches on `heartbeat`. */
  readonly counters?: Readonly<Record<string, readonly string[]>>;
  /** The names that `reach` accepts. Switches on `heartbeat`. */
  readonly milestones?: readonly string[];
  /** Switches on `heartbeat`. A function gives the values of the fields declared in `events.heartbeat`. */
  readonly heartbeat?: boolean | (() => Readonly<Record<string, unknown>>);
  /** Further values that `ensureConsent` may be given as `installMethod`. */
  readonly installMethods?: readonly string[];
  /** Further values that `ensureConsent` may be given as `launchSource`. */
  readonly launchSources?: readonly string[];
  /** Adds the subcommand `feedback TEXT`. Default false. */
  readonly feedback?: boolean;
  /** Default `auto`: a detached sender where one can work, otherwise inline. Under `manual` nothing leaves unasked. */
  readonly delivery?: DeliveryMode;
  /** Starts sending at most this often, for a tool that runs hundreds of times a day. `flush` ignores it. Default 0. */
  readonly sendEveryMinutes?: number;
  /** How often the random ID is replaced (default 90 days), or `none` for no lasting ID at all. */
  readonly identity?: { readonly rotateDays: number } | 'none';
  /** Default `off`. Under `allow`, a stored yes counts in CI too. */
  readonly ci?: 'off' | 'allow';
  /** Who gets the data, and how users can reach them. Another name needs a new yes. */
  readonly collectedBy?: { readonly name: string; readonly contact: string };
  /** How long the data is kept. Only `askfirst serve` enforces it. A longer time needs a new yes. */
  readonly retentionDays?: number;
  /** A page about the data, shown in the prompt and in `status`. */
  readonly policyUrl?: string;
  /** One or two sentences, of up to 160 characters, on what the data is good for. Changing it asks nobody again. */
  readonly intro?: string;
  /** How users start the host, as in `npx create-acme`, for the commands that askfirst prints. Default: detected. */
  readonly invocation?: string;
  /** Lets this many runs that could have asked go by before the first question. Default 0. */
  readonly askAfterRuns?: number;
  /** After this many days, asks a user whose no came from a missing terminal, `--yes` or no answer. Default: never. */
  readonly askAgainDays?: number;
  /** After a no at the prompt, asks once whether that no may be reported. Default false. */
  readonly askToRecordDecline?: boolean;
  /** Replaces the detected `install_method`, also for a yes by `telemetry on`. See `ConsentOptions`. */
  readonly installMethod?: string;
  /** Further values that the scanner must never let out, such as an account name. */
  readonly blockedValues?: readonly string[];
}

/** The options after their check, with `anonymous: true` spelled out as `{}` and `false` as absent. */
export type CheckedOptions = Omit<Options, 'anonymous'> & { readonly anonymous?: AnonymousOptions };
