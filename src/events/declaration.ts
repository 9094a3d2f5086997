import type { Field } from './field.js';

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

/** The options of anonymous mode. */
export interface AnonymousOptions {
  /** How often a summary is sent: after each UTC day, or each ISO week (the default). */
  readonly every?: 'day' | 'week';
  /** Sends used or not in place of counts, each flipped with probability 1 / (1 + e^epsilon). Smaller hides more. */
  readonly epsilon?: number;
  /** Adds the runtime with its major version, the architecture, or the whole version. Each needs its own yes. */
  readonly context?: readonly SummaryContext[];
}

/** The host's events by name. Under the name of a ready-made event, an entry adds to that event. */
export type EventDeclarations = Readonly<Record<string, EventDeclaration>>;

/** The values that an event takes. Any may be omitted. */
export type ValuesOf<Event> = Event extends { readonly fields: infer Fields }
  ? { readonly [Name in keyof Fields]?: Fields[Name] extends Field<infer Value> ? Value : never }
  : EventDeclaration extends Event
    ? Readonly<Record<string, unknown>>
    : Readonly<Record<string, never>>;

/** The options that decide which events exist. */
export interface Declared<Events extends EventDeclarations = EventDeclarations> {
  /** The host's own events. */
  readonly events?: Events;
  /** Absent if single events are sent. */
  readonly anonymous?: AnonymousOptions;
  /** The command names that `run` may send. Switches on `command_executed` and `command_failed`. */
  readonly commands?: readonly string[];
  /** The flag names that `run` may send, without their dashes. */
  readonly flags?: readonly string[];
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
}
