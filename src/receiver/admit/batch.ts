// Validates the untrusted events of a batch, and sorts them into events to store and install IDs to erase. No side
// effects.

import { traceOf } from '../../declaration/context.js';
import type { Declaration } from '../../declaration/declaration.js';
import { isSummary, type TelemetryEvent } from '../../declaration/spec.js';
import { commonestFrames, framesIn } from '../../declaration/summary/frames.js';
import { uuidIn } from '../../declaration/uuid.js';
import { trueTimeOf } from '../../destinations/dating.js';
import { eventOfRecord, serviceOf } from '../../destinations/otlp-reading.js';
import { isObject } from '../../platform/json.js';
import { DAY_MS, toMinute } from '../../platform/time.js';
import { timeOf } from '../../report/read/timestamp.js';
import { emptyIntake, type Intake } from '../intake.js';
import type { Batch } from '../protocol.js';
import { eventAdmissions, scannedFields } from './events.js';
import { summaryAdmissions } from './summaries.js';

/**
 * Events dated before 2020, or over 31 days ahead, are dropped. They come from a wrong clock, and would be filed under
 * a date where nothing finds or deletes them.
 */
const EARLIEST = Date.UTC(2020, 0);
const MAX_AHEAD_MS = 31 * DAY_MS;

/** The result of validating one batch of received events. */
export interface Admitted {
  /** The events to store, keyed by `uuid` so that a duplicate is stored once. */
  readonly events: Map<string, TelemetryEvent>;
  readonly toErase: string[];
  /** The latest timestamp of any deletion request in the batch, by the user's clock. 0 if no request has one. */
  erasureTime: number;
  readonly counts: Intake;
  /** The raw events that were dropped or changed because they do not fully match any release's telemetry schema. */
  readonly unknown: unknown[];
  /**
   * True if an event is already expired or is dated over a day ahead, which a wrong server clock or `retentionDays`
   * could explain.
   */
  hasUntimely: boolean;
}

/** Returns an empty validation result, to which the events of a batch are added. */
export const nothingAdmitted = (): Admitted => ({
  events: new Map(),
  toErase: [],
  erasureTime: 0,
  counts: emptyIntake(),
  unknown: [],
  hasUntimely: false,
});

/** The current time and the retention cutoff, against which an event's date is checked. */
export interface Moment {
  readonly now: number;
  /** The oldest UTC day within the retention period, in days since 1970. */
  readonly firstDay: number;
}

/**
 * Returns the UTC day from which an event's retention period runs. A future date counts as today, so that the event is
 * not kept too long.
 */
export const dayOfEvent = (time: number, now: number): number => Math.floor(Math.min(time, now) / DAY_MS);

/** Validates received events against the telemetry schemas of a tool's releases. */
export interface Admission {
  eventsIn(batch: Batch): unknown[];
  /** Estimates how many microseconds the personal-data scanner will take for an event. */
  scanWorkOf(found: unknown): number;
  admit(found: unknown, moment: Moment, into: Admitted): void;
}

/**
 * Unicode ranges in which one character expands to as many as 18 when the scanner normalizes text, and so costs more to
 * scan.
 */
const LIGATURES = /[\u3200-\u33ff\ufb50-\ufdff]/g;

function workOfText(value: unknown): number {
  if (Array.isArray(value))
    return value.reduce<number>((sum, item) => sum + (Array.isArray(item) ? 0 : workOfText(item)), 0);
  return typeof value === 'string' ? 50 + value.length + 17 * (value.match(LIGATURES)?.length ?? 0) : 0;
}

const listAt = (value: unknown, key: string): unknown[] =>
  isObject(value) && Array.isArray(value[key]) ? value[key] : [];

const undeclaredIn = (counts: Intake): number => counts.unknownEvents + counts.removedFields + counts.changedValues;

/** A placeholder for a log record from another program. It has no event name, so it is counted as an unknown event. */
const FOREIGN = {};

/**
 * Converts the log records of one OTLP resource to events. Records of a service that is not in `names` become
 * placeholders.
 */
function eventsOfResource(resource: unknown, names: readonly unknown[]): unknown[] {
  const service = isObject(resource) ? serviceOf(resource.resource) : undefined;
  const isOurs = service === undefined || names.includes(service);
  return listAt(resource, 'scopeLogs')
    .flatMap((scope) => listAt(scope, 'logRecords'))
    .map((record) => {
      const event = isOurs && isObject(record) && record.attributes && eventOfRecord(record);
      return event ? { ...event, record } : FOREIGN;
    });
}

function traceIn(record: unknown): TelemetryEvent['trace'] {
  const { traceId, spanId, flags } = isObject(record) ? record : {};
  if (typeof traceId !== 'string' || typeof spanId !== 'string') return undefined;
  return traceOf(`00-${traceId}-${spanId}-0${flags === 1 ? 1 : 0}`);
}

/**
 * Creates the validator that reduces received events to what some release's telemetry schema (in `declarations`)
 * allows.
 */
export function createAdmission(declarations: readonly Declaration[]): Admission {
  const names = declarations.map(({ name }) => name);
  const joinsTrace = declarations.some(({ joinTrace }) => joinTrace);
  const singleEvents = eventAdmissions(declarations);
  const summaries = summaryAdmissions(declarations);
  const scanned = scannedFields(declarations);

  /** Caches the last parsed timestamp, because most events in a batch have the same one. */
  let latest = { given: undefined as unknown, time: Number.NaN, minute: '' };
  function readTime(given: unknown): typeof latest {
    if (given === latest.given) return latest;
    const time = timeOf(given);
    latest = { given, time, minute: toMinute(time) };
    return latest;
  }

  /**
   * Validates one event and adds it to `admitted` if it passes. Returns the name of the counter to increment, such as
   * `kept`.
   */
  function take(found: unknown, { now, firstDay }: Moment, admitted: Admitted): keyof Intake {
    if (!isObject(found)) return 'malformedEvents';
    const { event, properties: given = {} } = found;
    const admitSummary = typeof event === 'string' && summaries.get(event);
    const admit = admitSummary || (typeof event === 'string' && singleEvents.get(event));
    if (!admit) return 'unknownEvents';
    const distinct_id = uuidIn(found.distinct_id);
    if (!distinct_id) return 'malformedEvents';
    // A deletion request is honoured whatever its date, and is never stored as an event.
    if (event === 'deletion_request') {
      admitted.toErase.push(distinct_id);
      const time = timeOf(found.timestamp);
      if (time > admitted.erasureTime && time <= now + MAX_AHEAD_MS) admitted.erasureTime = time;
      return 'deletionRequests';
    }
    const uuid = uuidIn(found.uuid);
    if (!uuid || !isObject(given)) return 'malformedEvents';
    const { time, minute } = readTime(trueTimeOf(event, given) ?? found.timestamp);
    if (!(time >= EARLIEST)) return 'malformedEvents';
    const isExpired = dayOfEvent(time, now) < firstDay;
    admitted.hasUntimely ||= isExpired || time > now + DAY_MS;
    if (time > now + MAX_AHEAD_MS) return 'malformedEvents';
    if (isExpired) return 'lateEvents';
    if (admitted.events.has(uuid)) return 'repeatedEvents';
    const properties = admit(given, admitted.counts);
    if (properties === 'notAllowed') admitted.unknown.push(found);
    if (typeof properties === 'string') return properties === 'notAllowed' ? 'rejectedEvents' : properties;
    const timestamp = admitSummary ? toMinute(time - (time % DAY_MS)) : minute;
    const trace = admitSummary ? undefined : traceIn(found.record);
    if (trace && !joinsTrace) admitted.unknown.push(found);
    admitted.events.set(uuid, {
      event: String(event),
      uuid,
      timestamp,
      distinct_id,
      properties,
      ...(trace && joinsTrace && { trace }),
    });
    return 'kept';
  }

  return {
    eventsIn: ({ protocol, items }) =>
      protocol === 'otlp' ? items.flatMap((resource) => eventsOfResource(resource, names)) : items,
    scanWorkOf(found) {
      if (!isObject(found) || !isObject(found.properties)) return 0;
      const { event, properties } = found;
      if (isSummary(event) && summaries.size > 0) return workOfText(commonestFrames(framesIn(properties.counts)));
      return (scanned.get(event) ?? []).reduce((sum, name) => sum + workOfText(properties[name]), 0);
    },
    admit(found, moment, into) {
      const before = undeclaredIn(into.counts);
      into.counts[take(found, moment, into)]++;
      if (undeclaredIn(into.counts) > before) into.unknown.push(found);
    },
  };
}
