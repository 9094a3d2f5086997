import type { Env } from '../platform/variables.js';
import type { TelemetryEvent } from './spec.js';

/** The version of the shape of events. */
export const SCHEMA_VERSION: number = 1;

/** The names that no field can have: the context on every event, and the ID. */
export const CONTEXT_NAMES: readonly string[] = [
  'app_version',
  'os',
  'arch',
  'runtime',
  'runtime_major',
  'schema_version',
  'sample_rate',
  'env_kind',
  'env_markers',
  'distinct_id',
];

/** The trace that a valid W3C `TRACEPARENT` names. */
export function traceOf(env: Env): TelemetryEvent['trace'] {
  const form = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})$/;
  const [, trace_id, span_id, flags] = form.exec(env.TRACEPARENT?.trim() ?? '') ?? [];
  return trace_id && span_id && flags ? { trace_id, span_id, flags: Number.parseInt(flags, 16) } : undefined;
}
