// The date under which an event leaves for a store of events or logs, and how its own time is found again.
import { isSummary, SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { DAY_MS, toMinute } from '../platform/time.js';

/** The properties that hold the `timestamp` of an event which is dated later. */
export const TRUE_TIME = { summary: 'period_start', event: 'askfirst.captured_at' } as const;

/**
 * Dates a summary, a first run from an earlier day, and an event that has waited for six days to the day on which it
 * leaves. Log stores drop what is over a week old, some also what is hours older than their newest record, and
 * PostHog's exports skip what is dated over a week before it arrived.
 */
export function datedForStores(sent: TelemetryEvent, now: number): TelemetryEvent {
  const { event, timestamp, properties } = sent;
  const today = now - (now % DAY_MS);
  const time = Date.parse(timestamp);
  const isLate = isSummary(event) ? time < today : now - time > 6 * DAY_MS;
  if (event !== SUMMARY && !isLate) return sent;
  return { ...sent, timestamp: toMinute(today), properties: { ...properties, [trueTimeName(event)]: timestamp } };
}

const trueTimeName = (event: unknown): string => (event === SUMMARY ? TRUE_TIME.summary : TRUE_TIME.event);

/** When an event happened, or a summary's period began, if it is dated later. */
export function trueTimeOf(event: unknown, properties: Record<string, unknown>): unknown {
  return properties[trueTimeName(event)];
}
