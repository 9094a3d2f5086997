// Detects the format of an input file, and extracts its events.

import { trueTimeOf } from '../../destinations/dating.js';
import { eventOfRecord, serviceOf } from '../../destinations/otlp-reading.js';
import { LIST_KEYS, NOT_JSON } from '../../maintainer/read/document.js';
import { jsonReader } from '../../maintainer/read/json.js';
import { type Found, type Line, type LineReader, linesOf } from '../../maintainer/read/text.js';
import { isObject } from '../../platform/json.js';
import { csvReader } from './csv.js';
import { eventOfRow } from './otel-logs.js';
import { type Headers, isHeader, missingColumn, rowReader, tableReader, Unreadable } from './rows.js';
import { Spelling } from './spelling.js';
import { dayOf } from './timestamp.js';
import { asText, objectIn } from './values.js';

/** An event or summary as read from the input. All of its content is untrusted. */
export interface Received {
  readonly event: string;
  readonly uuid: string | undefined;
  readonly id: string;
  /** The event's UTC day, in days since 1970. */
  readonly day: number | undefined;
  readonly properties: Record<string, unknown>;
  /** The name of the tool that sent the event, if the format records it. */
  readonly service?: string;
  /** True if the export has turned every property into a string. */
  readonly isUntyped?: boolean;
  /** True if each property had its own column, so that an empty list looks the same as a missing one. */
  readonly isFlattened?: boolean;
}

/** The callbacks that receive the events and problems found in an input file. */
export interface Sink {
  /** Receives an event. Returns the reason if the event cannot be counted. */
  event(received: Received): string | undefined;
  /** Called for a record that is not askfirst's, such as a PostHog `$` event or another program's log line. */
  foreign(): void;
  skipped(line: number, reason: string): void;
  /** Called for a paginated PostHog response, with whether another page follows. */
  page?(hasMore: boolean): void;
  readonly unclear?: Headers['unclear'];
}

const NO_EVENT = 'not an event';
const MAX_WRAPPERS = 12;
/** How many lines are examined at a time to detect a file's format. That allows for a title above a CSV header. */
const HEAD_LINES = 100;
/** A file is rejected as an unknown format after this many lines with no JSON or CSV header. */
const MAX_LEADING_LINES = 100_000;
const LONG_LINE = 64 * 1024;
const JSON_START = /^[[\s]*[{[]\s*(["}\]]|$)/;
const OTHER_FORMAT =
  'it is neither JSON nor CSV with a header, in UTF-8 or in UTF-16 with a byte order mark. Unpack it, or export it as JSON Lines.';
const OTLP_KEYS = ['attributes', 'timeUnixNano', 'resourceMetrics', 'resourceSpans'];

/**
 * Reads a byte stream in any supported format, and passes each event to `sink`. Throws `Unreadable` if the format is
 * not recognised.
 */
export async function readEvents(
  chunks: AsyncIterable<Buffer>,
  sink: Sink,
  spelling: Spelling = new Spelling(),
): Promise<void> {
  const headers: Headers = { spelling, unclear: (column, how) => sink.unclear?.(column, how) };
  // An enclosing object sets the column layout and the service name for the items inside it.
  let readRow: ReturnType<typeof rowReader> | undefined;
  let service: unknown;
  let last: { timestamp?: unknown; day?: number } = {};

  function takeEvent(found: Record<string, unknown>, from: unknown = found.service): string | undefined {
    const { event } = found;
    const properties = objectIn(found.properties);
    if (typeof event === 'string' && event.startsWith('$')) return void sink.foreign();
    if (typeof event !== 'string') return NO_EVENT;
    if (!properties) return found.properties === undefined ? 'an event without its properties' : NO_EVENT;
    const timestamp = trueTimeOf(event, properties) ?? found.timestamp;
    if (timestamp !== last.timestamp) last = { timestamp, day: dayOf(timestamp) };
    return sink.event({
      event,
      uuid: asText(found.uuid ?? found.id),
      id: asText(found.distinct_id ?? properties.distinct_id) ?? '',
      day: last.day,
      properties,
      service: asText(from),
      isFlattened: found.isUntyped === true,
      isUntyped: found.isUntyped === true || typeof properties.sample_rate === 'string',
    });
  }

  function takeObject(value: Record<string, unknown>): string | undefined {
    if ('event' in value && 'properties' in value) return takeEvent(value);
    if ('LogAttributes' in value || OTLP_KEYS.some((key) => key in value)) {
      const event = 'LogAttributes' in value ? eventOfRow(value) : eventOfRecord(value);
      return event ? takeEvent(event, event.service ?? service) : void sink.foreign();
    }
    return takeEvent(rowReader(Object.keys(value), headers)(Object.values(value)));
  }

  function readWrapper(wrapper: Record<string, unknown>): void {
    const names = Array.isArray(wrapper.columns) ? wrapper.columns.map((column) => asText(column) ?? '') : [];
    const missing = missingColumn(names);
    if (missing) throw new Unreadable(`its rows have no "${missing}" column. Select that too.`);
    if (isHeader(names)) readRow = tableReader(names, headers);
    if ('scopeLogs' in wrapper) service = serviceOf(wrapper.resource);
    if ('hasMore' in wrapper || 'next' in wrapper) sink.page?.(Boolean(wrapper.hasMore || wrapper.next));
  }

  /** Returns the items of an array, or of an object that wraps one, such as a PostHog batch. */
  function itemsOf(value: unknown): unknown[] | undefined {
    if (Array.isArray(value)) return value;
    if (!isObject(value) || 'event' in value) return undefined;
    readWrapper(value);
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

  function emit({ line, value, fault }: Found): void {
    if (fault) sink.skipped(line, fault);
    else take(value, line, 0);
  }

  /**
   * The numbers of the lines that precede any recognisable content. They are reported as skipped once the format is
   * known.
   */
  const leading: number[] = [];

  /**
   * Chooses the CSV or JSON reader from the lines in `head`, and feeds them to it. A very long line is assumed to be
   * JSON. Returns `undefined` if the format is still unknown.
   */
  function readerFor(head: readonly Line[]): LineReader | undefined {
    const csv = csvReader(head, headers, emit);
    const texts = head.map(({ text }) => text.trim()).filter(Boolean);
    const isJson = texts.some((text) => text.length > LONG_LINE || JSON_START.test(text));
    if (!csv && !isJson) {
      if (leading.length > MAX_LEADING_LINES || texts.some((text) => text.includes('\0')))
        throw new Unreadable(OTHER_FORMAT);
      for (const { text, number } of head) if (text.trim()) leading.push(number);
      return undefined;
    }
    for (const line of leading) sink.skipped(line, NOT_JSON);
    const chosen = csv ?? jsonReader(emit);
    for (const line of head) chosen.take(line);
    return chosen;
  }

  const head: Line[] = [];
  let reader: LineReader | undefined;
  for await (const lines of linesOf(chunks)) {
    for (const line of lines) {
      if (reader) reader.take(line);
      else if (head.push(line) === HEAD_LINES || line.text.length > LONG_LINE) reader = readerFor(head.splice(0));
    }
  }
  reader ??= readerFor(head);
  if (reader) reader.end();
  else if (leading.length > 0) throw new Unreadable(OTHER_FORMAT);
}
