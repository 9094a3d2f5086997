// Finds the events in a file of any of the formats.
import { isObject, parseObject } from '../../../platform/json.js';
import { textOf } from '../../documents.js';
import { csvCutter } from './csv.js';
import { jsonCutter, LIST_KEYS } from './json.js';
import { eventOfRecord } from './otlp.js';
import { cutUp } from './pieces.js';
import { isHeader, rowReader } from './rows.js';
import { dayOf } from './timestamp.js';

/** An event or summary as it was received. Nothing in it can be trusted. */
export interface Received {
  readonly event: string;
  readonly uuid: string | undefined;
  readonly id: string;
  /** UTC, counted from 1970. */
  readonly day: number | undefined;
  readonly properties: Record<string, unknown>;
}

/** Takes what a file holds. */
export interface Sink {
  /** Gives the reason if it cannot count the event. */
  event(received: Received): string | undefined;
  /** Called for what PostHog or another program wrote beside our events. */
  foreign(): void;
  skipped(line: number, reason: string): void;
}

const NO_EVENT = 'not an event';
const MAX_WRAPPERS = 12;

/** A string that is not empty, also where an export made a number of it. */
export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value || undefined : typeof value === 'number' ? `${value}` : undefined;
}

/** Hands every event in a stream of bytes to `sink`. */
export function readEvents(chunks: AsyncIterable<Buffer>, sink: Sink): Promise<void> {
  let readRow: ReturnType<typeof rowReader> | undefined;
  let last: { timestamp?: unknown; day?: number } = {};

  function takeEvent(found: Record<string, unknown>): string | undefined {
    const { event, timestamp } = found;
    const properties = typeof found.properties === 'string' ? parseObject(found.properties) : found.properties;
    if (typeof event === 'string' && event.startsWith('$')) return void sink.foreign();
    if (typeof event !== 'string' || !isObject(properties)) return NO_EVENT;
    if (timestamp !== last.timestamp) last = { timestamp, day: dayOf(timestamp) };
    const id = asText(found.distinct_id ?? properties.distinct_id) ?? '';
    return sink.event({ event, uuid: asText(found.uuid ?? found.id), id, day: last.day, properties });
  }

  function takeObject(value: Record<string, unknown>): string | undefined {
    if ('event' in value && 'properties' in value) return takeEvent(value);
    if (['attributes', 'timeUnixNano', 'resourceMetrics', 'resourceSpans'].some((key) => key in value)) {
      const event = eventOfRecord(value);
      return event ? takeEvent(event) : void sink.foreign();
    }
    return takeEvent(rowReader(Object.keys(value))(Object.values(value)));
  }

  /** The items of a list or of a wrapper around one. A query's answer also names its columns. */
  function itemsOf(value: unknown): unknown[] | undefined {
    if (Array.isArray(value)) return value;
    if (!isObject(value) || 'event' in value) return undefined;
    const { columns } = value;
    const names = Array.isArray(columns) ? columns.map((column) => asText(column) ?? '') : [];
    if (isHeader(names)) readRow = rowReader(names);
    return LIST_KEYS.map((key) => value[key]).find(Array.isArray);
  }

  function take(value: unknown, line: number, depth: number): void {
    const isRow = Array.isArray(value) && !value.every(Array.isArray);
    const found = isRow && readRow ? readRow(value) : undefined;
    const item = found?.event ? found : value;
    const items = depth < MAX_WRAPPERS ? itemsOf(item) : undefined;
    if (items?.every((each) => typeof each === 'object') || items?.some(isObject)) {
      for (const each of items) take(each, line, depth + 1);
      return;
    }
    const fault = isObject(item) ? takeObject(item) : NO_EVENT;
    if (fault) sink.skipped(line, fault);
  }

  return cutUp(
    textOf(chunks),
    (start) => csvCutter(start) ?? jsonCutter(),
    ({ value, fault }, line) => (fault ? sink.skipped(line, fault) : take(value, line, 0)),
  );
}
