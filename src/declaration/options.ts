import type { Field } from './kinds/index.js';
import type { StackField } from './kinds/stack.js';

/** The definition of one of your tool's events: its purpose, fields and sampling rate. */
export interface EventDeclaration {
  /**
   * What you will learn from the event. Users read this in the consent prompt. Required, except for built-in events.
   */
  readonly purpose?: string;
  /** The sampling rate: the share of events that is kept, from 0 to 1. Default 1. */
  readonly sample?: number;
  readonly fields?: Readonly<Record<string, Field>>;
  /**
   * In anonymous mode, the field by which to break down this event's counts. Each value is counted as `EVENT:VALUE`.
   */
  readonly by?: string;
}

/**
 * The optional properties that a summary can carry besides the OS and the tool's minor version. `patch` is its full
 * version.
 */
export const SUMMARY_CONTEXT = ['runtime', 'arch', 'patch'] as const;

/** An optional property of a summary: the JavaScript runtime, the CPU architecture, or the tool's full version. */
export type SummaryContext = (typeof SUMMARY_CONTEXT)[number];

/**
 * Returns the optional properties that every summary carries. The default is the tool's full version (`patch`), or none
 * with differential privacy (`epsilon`).
 */
export function summaryContextOf({ context, epsilon }: AnonymousOptions): readonly SummaryContext[] {
  return context ?? (epsilon === undefined ? ['patch'] : []);
}

/** The options of anonymous mode. */
export interface AnonymousOptions {
  /** How often a summary is sent: after each UTC day, or each ISO week (the default). */
  readonly every?: 'day' | 'week';
  /**
   * The differential privacy parameter. It turns on randomised response: each count is sent as used or unused, flipped
   * with probability 1 / (1 + e^epsilon). A smaller value gives more privacy.
   */
  readonly epsilon?: number;
  /**
   * Extra properties on every summary: the JavaScript `runtime`, the CPU `arch`, or your tool's full version (`patch`).
   * Each needs the user's consent. Default `['patch']`, or none with differential privacy (`epsilon`).
   */
  readonly context?: readonly SummaryContext[];
}

/** Extra fields for the `command_failed` event. Adding either in a later release asks users for consent again. */
export interface FailureOptions {
  /** Adds the run's `flags` and `flag_values` to `command_failed`. Default true. */
  readonly flags?: boolean;
  /** Adds the field `where`: the error's stack frames that are under `root`, your tool's own folder. */
  readonly stack?: Pick<StackField, 'root'>;
}

/** Your tool's events by name. An entry with the name of a built-in event extends that event. */
export type EventDeclarations = Readonly<Record<string, EventDeclaration>>;

/** The type of the field values that `capture` accepts for an event. Any field may be omitted or `null`. */
export type ValuesOf<Event> = Event extends { readonly fields: infer Fields }
  ? { readonly [Name in keyof Fields]?: Fields[Name] extends Field<infer Value> ? Value | null : never }
  : EventDeclaration extends Event
    ? Readonly<Record<string, unknown>>
    : Readonly<Record<string, never>>;

/**
 * How events are sent: by a detached process (`background`), from your tool's process (`inline`), or only on request
 * (`manual`).
 */
export type DeliveryMode = 'auto' | 'background' | 'inline' | 'manual';

/** The options of `createTelemetry`, except `destination` and `onDrop`. `check-options.ts` validates each. */
export interface Options<Events extends EventDeclarations = EventDeclarations> {
  /**
   * Your tool's command name. It names the state folder and, in capitals, prefixes variables such as `ACME_TELEMETRY`.
   */
  readonly name: string;
  /**
   * Your tool's version, sent as `app_version`. A leading `v` and build metadata are dropped, and an unusual
   * pre-release tag becomes `-other`.
   */
  readonly version: string;
  /** Your tool's own events, by name. Only declared events and fields are sent. */
  readonly events?: Events;
  /**
   * Turns on anonymous mode, which sends periodic summaries of counts in place of events, with no ID. `true` means
   * `{}`.
   */
  readonly anonymous?: boolean | AnonymousOptions;
  /** The allowlist of command names to record. It enables the events `command_executed` and `command_failed`. */
  readonly commands?: readonly string[];
  /** The allowlist of flag names to record, without their dashes. */
  readonly flags?: readonly string[];
  /**
   * The allowlist of values to record for some flags, as in `{ template: ['vue', 'react'] }`. Others are sent as
   * `other`.
   */
  readonly flagValues?: Readonly<Record<string, readonly string[]>>;
  /** Records the flags and stack frames of failed commands, so that the report can say why they fail. */
  readonly failures?: FailureOptions;
  /**
   * The declared commands and flags that run until they are stopped, as in `['serve', '--watch']`. Such a run has no
   * duration, and Ctrl-C or a kill counts as its normal end. Changing this needs no new consent.
   */
  readonly longRunning?: readonly string[];
  /**
   * Maps aliases to declared commands and flags, as in `{ ls: 'list', '-a': 'all' }`. A flag alias needs its dashes.
   */
  readonly aliases?: Readonly<Record<string, string>>;
  /** The allowlist of task types that `task` records. It enables the event `task_executed`. */
  readonly tasks?: readonly string[];
  /** Your tool's own error codes and error class names that `command_failed` may send. */
  readonly errorCodes?: readonly string[];
  /** For each counter, the names that `count` accepts. It enables the daily `heartbeat` event. */
  readonly counters?: Readonly<Record<string, readonly string[]>>;
  /** The milestone names that `reach` accepts. It enables the daily `heartbeat` event. */
  readonly milestones?: readonly string[];
  /**
   * Enables the daily `heartbeat` event. A function supplies the values of the fields declared in `events.heartbeat`.
   */
  readonly heartbeat?: boolean | (() => Readonly<Record<string, unknown>>);
  /** Additional values that `ensureConsent` accepts as `installMethod`. */
  readonly installMethods?: readonly string[];
  /** Additional values that `ensureConsent` accepts as `launchSource`. */
  readonly launchSources?: readonly string[];
  /** Adds the subcommand `telemetry feedback TEXT`, which sends you a user's message. Default false. */
  readonly feedback?: boolean;
  /**
   * How events are sent. The default, `auto`, uses a detached process where possible, and otherwise your tool's
   * process. `manual` sends only on request.
   */
  readonly delivery?: DeliveryMode;
  /**
   * The minimum time between deliveries, for a tool that runs hundreds of times a day. `flush` ignores it. Default 0.
   */
  readonly sendEveryMinutes?: number;
  /** How often the random install ID is replaced (default 90 days), or `none` for no persistent ID. */
  readonly identity?: { readonly rotateDays: number } | 'none';
  /** Whether to collect in CI. The default is `off`. With `allow`, stored consent applies in CI too. */
  readonly ci?: 'off' | 'allow';
  /** Who receives the data, and how users can reach them. Changing the name asks users for consent again. */
  readonly collectedBy?: { readonly name: string; readonly contact: string };
  /** How many days you keep the data. askfirst's receivers enforce this. Raising it asks users for consent again. */
  readonly retentionDays?: number;
  /** The URL of your privacy policy, shown in the consent prompt and in `telemetry status`. */
  readonly policyUrl?: string;
  /** Up to 160 characters for the consent prompt, on what the data is for. Changing this needs no new consent. */
  readonly intro?: string;
  /** How users start your tool, as in `npx create-acme`, for the commands that askfirst prints. Detected by default. */
  readonly invocation?: string;
  /** How many interactive runs to let pass before the first consent prompt. Default 0. */
  readonly askAfterRuns?: number;
  /** Prompts again after this many days if the prompt was skipped (no TTY, `--yes` or no answer). Default: never. */
  readonly askAgainDays?: number;
  /** After a no at the prompt, asks the user once whether that no may be reported to you. Default false. */
  readonly askToRecordDecline?: boolean;
  /**
   * Overrides the detected `install_method`, including when the user consents with `telemetry on`. See
   * `ConsentOptions`.
   */
  readonly installMethod?: string;
  /** Additional strings that the scanner must block in any event, such as an account name. */
  readonly blockedValues?: readonly string[];
}

/** The validated options, with `anonymous: true` normalised to `{}` and `false` to `undefined`. */
export type CheckedOptions = Omit<Options, 'anonymous'> & { readonly anonymous?: AnonymousOptions };
