// Turns a batch, which anyone may have sent, into the lines to store and the IDs to erase. Pure.

import { traceOf } from '../../declaration/context.js';
import type { Declaration } from '../../declaration/declaration.js';
import { SUMMARY, type TelemetryEvent } from '../../declaration/spec.js';
import { uuidIn } from '../../declaration/uuid.js';
import { eventOfRecord, serviceOf, trueTimeOf } from '../../destinations/otlp-reading.js';
import { isObject } from '../../platform/json.js';
import { DAY_MS, toMinute } from '../../platform/time.js';
import { timeOf } from '../../report/read/timestamp.js';
import type { Batch } from '../http.js';
import { type Intake, noIntake } from '../intake.js';
import { eventAdmissions } from './events.js';
import { summaryAdmission } from './summaries.js';

/** A clock that is wrong by more than these would put an event where it is never found or deleted. */
const EARLIEST = Date.UTC(2020, 0);
const MAX_AHEAD_MS = 31 * DAY_MS;

/** An event as it is stored, and the day of its file. */
export interface Line {
  readonly day: number;
  readonly text: string;
}

export interface Admitted {
  readonly lines: Line[];
  readonly toErase: string[];
  readonly counts: Intake;
}

/** What an event is judged by, besides the declarations. */
export interface Moment {
  readonly now: number;
  /** The oldest day that is still kept. */
  readonly firstDay: number;
  wasErased(id: string): boolean;
}

const listAt = (value: unknown, key: string): unknown[] =>
  isObject(value) && Array.isArray(value[key]) ? value[key] : [];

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

/** Creates the function that admits a batch. */
export function createAdmission(declarations: readonly Declaration[]): (batch: Batch, moment: Moment) => Admitted {
  const names = declarations.map(({ name }) => name);
  const joinsTrace = declarations.some(({ joinTrace }) => joinTrace);
  const admits = eventAdmissions(declarations);
  const admitSummary = summaryAdmission(declarations);
  if (admitSummary) admits.set(SUMMARY, admitSummary);

  /** The events of a batch mostly share their minute. */
  let latest = { given: undefined as unknown, time: Number.NaN, minute: '' };
  function readTime(given: unknown): typeof latest {
    if (given === latest.given) return latest;
    const time = timeOf(given);
    latest = { given, time, minute: toMinute(time) };
    return latest;
  }

  /** Adds to `admitted`, and gives what the event counts as. */
  function take(found: unknown, { now, firstDay, wasErased }: Moment, admitted: Admitted): keyof Intake {
    if (!isObject(found)) return 'malformedEvents';
    const { event, properties: given = {} } = found;
    const admit = typeof event === 'string' && admits.get(event);
    if (!admit) return 'unknownEvents';
    const distinct_id = uuidIn(found.distinct_id);
    if (!distinct_id) return 'malformedEvents';
    // It is heeded whatever its date, and never stored.
    if (event === 'deletion_request') {
      admitted.toErase.push(distinct_id);
      return 'deletionRequests';
    }
    const uuid = uuidIn(found.uuid);
    if (!uuid || !isObject(given)) return 'malformedEvents';
    const { time, minute } = readTime(trueTimeOf(event, given) ?? found.timestamp);
    if (!(time >= EARLIEST && time <= now + MAX_AHEAD_MS)) return 'malformedEvents';
    // An event from a clock that is ahead must not outlive its retention.
    const day = Math.floor(Math.min(time, now) / DAY_MS);
    if (day < firstDay || wasErased(distinct_id)) return 'lateEvents';
    const properties = admit(given, admitted.counts);
    if (typeof properties === 'string') return properties;
    const timestamp = admit === admitSummary ? toMinute(time - (time % DAY_MS)) : minute;
    const trace = joinsTrace && admit !== admitSummary ? traceIn(found.record) : undefined;
    admitted.lines.push({ day, text: JSON.stringify({ event, uuid, timestamp, distinct_id, properties, trace }) });
    return 'kept';
  }

  return ({ protocol, items }, moment) => {
    const admitted: Admitted = { lines: [], toErase: [], counts: noIntake() };
    const events = protocol === 'otlp' ? items.flatMap((resource) => eventsOfResource(resource, names)) : items;
    for (const event of events) admitted.counts[take(event, moment, admitted)]++;
    return admitted;
  };
}
