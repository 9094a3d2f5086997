// How a summary is scanned. It holds declared names, numbers, and a few frames.

import { partsOfLabel } from '../declaration/flags.js';
import { isFrame } from '../declaration/kinds/stack.js';
import { type TelemetryEvent, WHERE } from '../declaration/spec.js';
import { splitsOf } from '../declaration/summary/keys.js';
import { isObject, type Json, type JsonObject } from '../platform/json.js';
import type { EventScanner, FieldRules } from '../scan/event.js';
import type { Violation } from '../scan/violation.js';

const CONSTANT = { origin: 'constant' } as const;
const RULES: FieldRules = { period: CONSTANT, install_age: CONSTANT, counts: CONSTANT };

const eventOf = (properties: JsonObject): TelemetryEvent => ({
  event: '',
  uuid: '',
  timestamp: '',
  distinct_id: '',
  properties,
});

/** True if the scanner passes each of these declared names. */
export function areClean(scan: EventScanner, names: string[]): boolean {
  return !scan(eventOf({ counts: names }), RULES);
}

/** True for a frame that the scanner passes. */
export function isCleanFrame(scan: EventScanner, frame: string): boolean {
  return isFrame(frame) && !scan(eventOf({ [WHERE]: [frame] }), RULES);
}

/** What the scanner reads of a label. */
export const namesOf = (label: string, field?: string): string[] =>
  field === 'flag_values' ? partsOfLabel(label) : [label];

/** Every key and value in `value`, as one list. */
function flatten(value: Json, field?: string): Json[] {
  if (!isObject(value)) return [value];
  return Object.entries(value).flatMap(([key, item]) => [...namesOf(key, field), ...flatten(item, key)]);
}

/**
 * Reads each name by itself, as it was read when it was counted. Side by side two harmless names can look like a
 * secret, as in `auth_token:oauth2-device-flow`.
 */
export function scanSummary(scan: EventScanner, summary: TelemetryEvent): Violation | undefined {
  function namesIn(key: string): string[] {
    return splitsOf(key).find((names) => areClean(scan, names)) ?? [key];
  }
  const given = summary.properties.counts ?? null;
  const counts = isObject(given)
    ? Object.entries(given).flatMap(([key, entry]) => [...namesIn(key), ...flatten(entry)])
    : given;
  return scan({ ...summary, properties: { ...summary.properties, counts } }, RULES);
}
