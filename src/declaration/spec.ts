import type { JsonObject } from '../platform/json.js';
import type { FieldShape } from './kinds/index.js';

/** The validated definition of one event, with its defaults filled in. */
export interface EventSpec {
  readonly name: string;
  /**
   * What triggers the event: the tool's own `capture` call, a built-in measurement, the user's consent, or a user's
   * command.
   */
  readonly source: 'host' | 'measurement' | 'consent' | 'user';
  readonly purpose: string;
  readonly sample: number;
  readonly fields: Readonly<Record<string, FieldShape>>;
  /** True in anonymous mode, where the event only increments counts and is never sent by itself. */
  readonly counted?: boolean;
  /** In anonymous mode, the field by whose values this event's counts are broken down. */
  readonly by?: string;
  /**
   * True if the event has the built-in field of stack frames, `where`. Summaries can count it, and personal data in it
   * drops only that field and not the event.
   */
  readonly hasWhere?: boolean;
}

/** Every event that the tool can send, by name. */
export type Catalog = ReadonlyMap<string, EventSpec>;

/** A complete event, as it is scanned and queued, and as `file` and custom destinations receive it. */
export type TelemetryEvent = {
  event: string;
  /** A random event ID. It stays the same across retries, so a server can deduplicate. */
  uuid: string;
  /** The capture time in ISO 8601, rounded down to the minute. */
  timestamp: string;
  /** The install's random ID, or a single-use ID if there is none. */
  distinct_id: string;
  /** The declared fields, plus context such as `os` and `app_version`. */
  properties: JsonObject;
  /** The trace context from `TRACEPARENT`, if the destination has `joinTrace` set. */
  trace?: { trace_id: string; span_id: string; flags: number };
};

/** The all-zero UUID that previews show in place of a real ID. */
export const PLACEHOLDER_ID: string = '00000000-0000-4000-8000-000000000000';

/** The name of the event that carries one release's counts for one period in anonymous mode. */
export const SUMMARY: string = 'usage_summary';

/** The name of the summary event that is sent at once when a new version of the tool first runs on an install. */
export const RELEASE_FIRST_RUN: string = 'release_first_run';

/**
 * Returns true for the events that carry aggregated counts: the periodic summary, and that of a new version's first
 * run.
 */
export const isSummary = (event: unknown): boolean => event === SUMMARY || event === RELEASE_FIRST_RUN;

/** The name of the stack frames field that the option `failures.stack` adds to `command_failed`. */
export const WHERE: string = 'where';

/** Returns true if `field` is the stack frames field that `failures.stack` added to this event. */
export const isWhere = (spec: EventSpec, field: string): boolean => spec.hasWhere === true && field === WHERE;

/** The maximum length of the `task_types` list of `command_executed`. */
export const MAX_TASK_TYPES: number = 32;
/** The maximum length of the `error_causes` list of `command_failed`. */
export const MAX_CAUSES: number = 4;

/**
 * Returns the field name under which the daily heartbeat event reports one item of a tool's counter, as `COUNTER_NAME`.
 */
export function counterField(counter: string, name: string): string {
  return `${counter}_${name}`;
}
