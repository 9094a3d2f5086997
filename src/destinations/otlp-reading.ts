// Converts OTLP log records back into events, for `telemetry history`, the receiver and the report.
import { isObject } from '../platform/json.js';

/** The nesting limit for OTLP values: enough for the counts in a summary, and too low to overflow the stack. */
const MAX_DEPTH = 8;

function itemsOf(list: unknown): unknown[] {
  return isObject(list) && Array.isArray(list.values) ? list.values : [];
}

function plainValue(any: unknown, depth: number): unknown {
  if (!isObject(any) || depth > MAX_DEPTH) return undefined;
  if (any.arrayValue) return itemsOf(any.arrayValue).map((item) => plainValue(item, depth + 1));
  if (any.kvlistValue) return plainObject(itemsOf(any.kvlistValue), depth + 1);
  const number = any.intValue ?? any.doubleValue;
  return typeof number === 'string' ? Number(number) : (number ?? any.stringValue ?? any.boolValue);
}

function plainObject(pairs: unknown, depth: number): Record<string, unknown> {
  const object: Record<string, unknown> = {};
  for (const pair of Array.isArray(pairs) ? pairs : []) {
    if (!isObject(pair) || typeof pair.key !== 'string' || pair.key === '__proto__') continue;
    object[pair.key] = plainValue(pair.value, depth);
  }
  return object;
}

/** Returns the event in an OTLP log record, or `undefined` if it has no `distinct_id` and so is not from askfirst. */
export function eventOfRecord(record: Record<string, unknown>): Record<string, unknown> | undefined {
  const properties = plainObject(record.attributes, 0);
  if (properties.distinct_id === undefined) return undefined;
  const time = record.timeUnixNano;
  return {
    event: record.eventName || plainValue(record.body, 0),
    uuid: properties['log.record.uid'],
    timestamp: time && time !== '0' ? time : record.observedTimeUnixNano,
    distinct_id: properties.distinct_id,
    properties,
  };
}

/** Returns the `service.name` attribute of an OTLP resource. */
export function serviceOf(resource: unknown): unknown {
  return isObject(resource) ? plainObject(resource.attributes, 0)['service.name'] : undefined;
}
