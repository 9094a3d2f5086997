// Turns the events of a batch, which anyone may have sent, into those to store and the IDs to erase. Pure.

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
import { type Intake, noIntake } from '../intake.js';
import type { Batch } from '../protocol.js';
import { eventAdmissions, scannedFields } from './events.js';
import { summaryAdmissions } from './summaries.js';

/** A clock that is wrong by more than these would put an event where it is never found or deleted. */
const EARLIEST = Date.UTC(2020, 0);
const MAX_AHEAD_MS = 31 * DAY_MS;

/** What has been made of a batch. */
export interface Admitted {
  /** By `uuid`, so that a repeat is stored once. */
  readonly events: Map<string, TelemetryEvent>;
  readonly toErase: string[];
  /** The latest date of a deletion request, by the clock of its host. It is 0 if none has a date. */
  erasureTime: number;
  readonly counts: Intake;
  /** The events, as they came, of which all or a part is not kept because no declaration has it. */
  readonly unknown: unknown[];
  /** True if an event is dropped, or expires early, for a date that another clock or retention might have let pass. */
  hasUntimely: boolean;
}

export const nothingAdmitted = (): Admitted => ({
  events: new Map(),
  toErase: [],
  erasureTime: 0,
  counts: noIntake(),
  unknown: [],
  hasUntimely: false,
});

/** What an event is judged by, besides the declarations. */
export interface Moment {
  readonly now: number;
  /** The oldest day that is still kept. */
  readonly firstDay: number;
}

/** The UTC day from which an event's retention runs. One from a clock that is ahead must not outlive that. */
export const dayOfEvent = (time: number, now: number): number => Math.floor(Math.min(time, now) / DAY_MS);

/** How the events of some declarations are admitted. */
export interface Admission {
  eventsIn(batch: Batch): unknown[];
  /** About how many microseconds the scanner will take for an event. */
  scanWorkOf(found: unknown): number;
  admit(found: unknown, moment: Moment, into: Admitted): void;
}

/** Characters that the scanner spells out as up to 18. */
const LIGATURES = /[\u3200-\u33ff\ufb50-\ufdff]/g;

function workOfText(value: unknown): number {
  if (Array.isArray(value))
    return value.reduce<number>((sum, item) => sum + (Array.isArray(item) ? 0 : workOfText(item)), 0);
  return typeof value === 'string' ? 50 + value.length + 17 * (value.match(LIGATURES)?.length ?? 0) : 0;
}

const listAt = (value: unknown, key: string): unknown[] =>
  isObject(value) && Array.isArray(value[key]) ? value[key] : [];

const undeclaredIn = (counts: Intake): number => counts.unknownEvents + counts.removedFields + counts.changedValues;

/** Stands for the record of another program or tool. */
const FOREIGN = {};

/** The records of one resource, as events. */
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

export function createAdmission(declarations: readonly Declaration[]): Admission {
  const names = declarations.map(({ name }) => name);
  const joinsTrace = declarations.some(({ joinTrace }) => joinTrace);
  const singleEvents = eventAdmissions(declarations);
  const summaries = summaryAdmissions(declarations);
  const scanned = scannedFields(declarations);

  /** The events of a batch mostly share their minute. */
  let latest = { given: undefined as unknown, time: Number.NaN, minute: '' };
  function readTime(given: unknown): typeof latest {
    if (given === latest.given) return latest;
    const time = timeOf(given);
    latest = { given, time, minute: toMinute(time) };
    return latest;
  }

  /** Adds to `admitted`, and gives what the event counts as. */
  function take(found: unknown, { now, firstDay }: Moment, admitted: Admitted): keyof Intake {
    if (!isObject(found)) return 'malformedEvents';
    const { event, properties: given = {} } = found;
    const admitSummary = typeof event === 'string' && summaries.get(event);
    const admit = admitSummary || (typeof event === 'string' && singleEvents.get(event));
    if (!admit) return 'unknownEvents';
    const distinct_id = uuidIn(found.distinct_id);
    if (!distinct_id) return 'malformedEvents';
    // It is heeded whatever its date, and never stored.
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
