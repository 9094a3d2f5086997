// An entry of the history, whole and in plain words.
import { CONTEXT_NAMES } from '../declaration/context.js';
import { isSummary, SUMMARY } from '../declaration/spec.js';
import { trueTimeOf } from '../destinations/dating.js';
import { eventOfRecord } from '../destinations/otlp-reading.js';
import { isObject, type JsonObject } from '../platform/json.js';
import { toMinute } from '../platform/time.js';
import { when, wrap } from './text.js';

/** What a destination's protocol adds, which is constant or repeats the event's own time and number. */
const OF_PROTOCOL = /^(?:\$|log\.record\.uid$|askfirst\.captured_at$)/;

/** An event as it left, or would leave. */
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

/** The event in an entry of the history or the preview, which have it in the form of its destination. */
export function entryOf(wire: JsonObject): Entry {
  const entry = wire.scopeLogs ? entryOfLogs(wire) : (wire as unknown as Entry);
  return { ...entry, timestamp: String(trueTimeOf(entry.event, entry.properties) ?? entry.timestamp) };
}

function valueInWords(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(valueInWords).join(', ') || 'none';
  // An object of yes and no is given as the names that are yes.
  if (isObject(value)) return valueInWords(Object.keys(value).filter((name) => value[name]));
  return /^[^\s;,]+$/.test(String(value)) ? String(value) : JSON.stringify(value);
}

/** Names and values, as in `command: build; flags: watch, json`, indented under a heading. */
function fieldsInWords(fields: [string, unknown][]): string {
  return wrap(fields.map(([name, value]) => `${name}: ${valueInWords(value)}`).join('; '), '  ');
}

const times = (count: unknown): string => (count === 1 ? 'once' : `${count} times`);

/** One paragraph for each counted event, as in `built, 4 times; target: web (4)`. Under noise one can lack its total. */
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

/** A heading with the time and the name, then all that the event held, and last what goes with every event. */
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
