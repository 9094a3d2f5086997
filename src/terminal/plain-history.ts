// Formats sent events as readable text for `telemetry history`.
import { CONTEXT_NAMES } from '../declaration/context.js';
import { isSummary, SUMMARY } from '../declaration/spec.js';
import { trueTimeOf } from '../destinations/dating.js';
import { eventOfRecord } from '../destinations/otlp-reading.js';
import { isObject, type JsonObject } from '../platform/json.js';
import { toMinute } from '../platform/time.js';
import { when, wrap } from './text.js';

/**
 * Matches the properties that PostHog or OTLP delivery adds. They are not shown, because they are constant or repeat
 * the event's time or UUID.
 */
const OF_PROTOCOL = /^(?:\$|log\.record\.uid$|askfirst\.captured_at$)/;

/** An event from the history or preview, independent of the destination's wire format. */
export interface Entry {
  readonly event: string;
  readonly timestamp: string;
  readonly distinct_id?: string;
  readonly trace?: { readonly trace_id: string };
  readonly properties: Record<string, unknown>;
}

function entryOfLogs(wire: JsonObject): Entry {
  const [scope] = wire.scopeLogs as { logRecords: JsonObject[] }[];
  const entry = eventOfRecord(scope?.logRecords[0] ?? {}) as unknown as Entry;
  return { ...entry, timestamp: toMinute(Number(entry.timestamp.slice(0, -6))) };
}

/**
 * Converts an event from its destination's wire format, such as an OTLP record, and restores its original timestamp.
 */
export function entryOf(wire: JsonObject): Entry {
  const entry = wire.scopeLogs ? entryOfLogs(wire) : (wire as unknown as Entry);
  return { ...entry, timestamp: String(trueTimeOf(entry.event, entry.properties) ?? entry.timestamp) };
}

function valueInWords(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(valueInWords).join(', ') || 'none';
  // Show an object of booleans, such as `env_markers`, as the list of its true keys.
  if (isObject(value)) return valueInWords(Object.keys(value).filter((name) => value[name]));
  return /^[^\s;,]+$/.test(String(value)) ? String(value) : JSON.stringify(value);
}

/** Formats fields as an indented paragraph, as in `command: build; flags: watch, json`. */
function fieldsInWords(fields: [string, unknown][]): string {
  return wrap(fields.map(([name, value]) => `${name}: ${valueInWords(value)}`).join('; '), '  ');
}

const times = (count: unknown): string => (count === 1 ? 'once' : `${count} times`);

/**
 * Formats a summary's counts as one paragraph per event, as in `built, 4 times; target: web (4)`. With differential
 * privacy noise, a total can be missing.
 */
function countsInWords(counts: Record<string, unknown>): string[] {
  return Object.entries(counts).map(([key, entry]) => {
    const { total = 0, fields = {} } = entry as { total?: number; fields?: Record<string, Record<string, number>> };
    const details = Object.entries(fields).map(([field, labels]) => {
      const values = Object.entries(labels).map(([label, count]) => `${label} (${count})`);
      return `${field}: ${values.join(', ')}`;
    });
    return wrap([`${key}, ${times(total)}`, ...details].join('; '), '  ', 4);
  });
}

/**
 * Formats a sent event as readable text: a heading with its time and name, its own fields, then context such as the OS.
 */
export function inPlainWords(wire: JsonObject): string {
  const { event, timestamp, distinct_id, trace, properties } = entryOf(wire);
  const hasCounts = isSummary(event);
  const period = event === SUMMARY ? properties.period : 'day';
  const time = hasCounts ? `${period} of ${timestamp.slice(0, 10)}` : when(timestamp);
  const all = Object.entries({ ...properties, distinct_id, trace: trace?.trace_id }).filter(
    ([name, value]) => value !== undefined && !OF_PROTOCOL.test(name),
  );
  const isContext = (name: string): boolean => hasCounts || name === 'trace' || CONTEXT_NAMES.includes(name);
  const counts = hasCounts && isObject(properties.counts) ? countsInWords(properties.counts) : [];
  return [
    wrap(wire.neverSent ? `${event} (not sent)` : event, `${time}  `),
    ...counts,
    fieldsInWords(all.filter(([name]) => !isContext(name))),
    fieldsInWords(all.filter(([name]) => isContext(name) && !(hasCounts && ['counts', 'period'].includes(name)))),
  ]
    .filter(Boolean)
    .join('\n');
}
