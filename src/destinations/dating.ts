// Gives old events a recent timestamp so that log stores accept them, and recovers the original time when reading.
import { isSummary, SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { DAY_MS, toMinute } from '../platform/time.js';

/**
 * The names of the properties that keep the original timestamp of a summary or event whose `timestamp` was moved
 * forward for sending.
 */
export const TRUE_TIME = { summary: 'period_start', event: 'askfirst.captured_at' } as const;

/**
 * Moves an event's timestamp to the start of today (UTC), and keeps the original in a property. This applies to every
 * periodic summary, to the summary of a version's first run on an earlier day, and to any event over six days old.
 *
 * Log stores drop records that are over a week old, some also those hours older than their newest record, and PostHog's
 * exports skip events dated over a week before they arrived.
 */
export function withRecentTimestamp(sent: TelemetryEvent, now: number): TelemetryEvent {
  const { event, timestamp, properties } = sent;
  const today = now - (now % DAY_MS);
  const time = Date.parse(timestamp);
  const isLate = isSummary(event) ? time < today : now - time > 6 * DAY_MS;
  if (event !== SUMMARY && !isLate) return sent;
  return { ...sent, timestamp: toMinute(today), properties: { ...properties, [trueTimeName(event)]: timestamp } };
}

const trueTimeName = (event: unknown): string => (event === SUMMARY ? TRUE_TIME.summary : TRUE_TIME.event);

/** Returns the original timestamp of an event that `withRecentTimestamp` moved forward, or `undefined` if it did not. */
export function trueTimeOf(event: unknown, properties: Record<string, unknown>): unknown {
  return properties[trueTimeName(event)];
}
