import type { TelemetryEvent } from '../events/spec.js';
import type { Json, JsonObject } from '../platform/json.js';
import type { Route } from './route.js';

/** PostHog ignores a null address; only a placeholder replaces the one that the request came from. */
const ANONYMOUS = { $process_person_profile: false, $geoip_disable: true, $ip: '0.0.0.0' };
const SEVERITY_INFO = 9;

function anyValue(value: Json): JsonObject {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number') return Number.isInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return value ? { kvlistValue: { values: keyValues(value) } } : {};
}

function keyValues(object: JsonObject): JsonObject[] {
  return Object.entries(object).map(([key, value]) => ({ key, value: anyValue(value) }));
}

function resourceLogs(
  service: string,
  { event, uuid, timestamp, distinct_id, properties, trace }: TelemetryEvent,
): JsonObject {
  const time = `${Date.parse(timestamp)}000000`;
  const record = {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: SEVERITY_INFO,
    eventName: event,
    // For back ends that are older than `eventName`.
    body: anyValue(event),
    attributes: keyValues({ ...properties, distinct_id, 'log.record.uid': uuid }),
    ...(trace && { traceId: trace.trace_id, spanId: trace.span_id, flags: trace.flags }),
  };
  return {
    resource: { attributes: keyValues({ 'service.name': service, 'service.version': properties.app_version ?? '' }) },
    scopeLogs: [{ scope: { name: 'askfirst' }, logRecords: [record] }],
  };
}

/** An event exactly as it leaves. Requests, `preview` and `history` all take it from here. */
export function wireOf(route: Route, event: TelemetryEvent): JsonObject {
  if (route.kind === 'posthog') return { ...event, properties: { ...event.properties, ...ANONYMOUS } };
  return route.kind === 'otlp' ? resourceLogs(route.service, event) : event;
}
