import type { JsonObject } from '../platform/json.js';
import type { FieldShape } from './kinds/index.js';

/** An event after checking, with its defaults filled in. */
export interface EventSpec {
  readonly name: string;
  /** Who captures it: the host, a ready-made measurement, a yes, or the user by a command. */
  readonly source: 'host' | 'measurement' | 'consent' | 'user';
  readonly purpose: string;
  readonly sample: number;
  readonly fields: Readonly<Record<string, FieldShape>>;
  /** True if it only adds to the counts of anonymous mode, and never leaves by itself. */
  readonly counted?: boolean;
  /** In anonymous mode, the field for each value of which it is counted apart. */
  readonly by?: string;
  /** True if its field `where` is that of `failures.stack`: a leak costs only the field, and a summary counts it. */
  readonly hasWhere?: boolean;
}

/** Every event that a host can send, by name. */
export type Catalog = ReadonlyMap<string, EventSpec>;

/** A finished event, as it is scanned and queued, and as `file` and custom destinations receive it. */
export type TelemetryEvent = {
  event: string;
  /** Random, and the same on every attempt to deliver this event. */
  uuid: string;
  /** ISO 8601, floored to the minute. */
  timestamp: string;
  /** The install's ID, or a throwaway one. */
  distinct_id: string;
  /** The declared fields and the context. */
  properties: JsonObject;
  /** The trace in `TRACEPARENT`, where the maintainer asked for it. */
  trace?: { trace_id: string; span_id: string; flags: number };
};

/** Stands for an ID in previews. */
export const PLACEHOLDER_ID: string = '00000000-0000-4000-8000-000000000000';

/** The event in which anonymous mode sends the counts of one release in one period. */
export const SUMMARY: string = 'usage_summary';

/** The event in which anonymous mode sends the counts of a release's first run. */
export const RELEASE_FIRST_RUN: string = 'release_first_run';

/** True for the two events of anonymous mode that hold `counts`. */
export const isSummary = (event: unknown): boolean => event === SUMMARY || event === RELEASE_FIRST_RUN;

/** The field that `failures.stack` adds. */
export const WHERE: string = 'where';

export const isWhere = (spec: EventSpec, field: string): boolean => spec.hasWhere === true && field === WHERE;

/** The longest that `task_types` and `error_causes` get. */
export const MAX_TASK_TYPES: number = 32;
export const MAX_CAUSES: number = 4;

/** The name of the heartbeat field that holds one count. */
export function counterField(counter: string, name: string): string {
  return `${counter}_${name}`;
}
