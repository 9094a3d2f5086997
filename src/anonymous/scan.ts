// Runs the personal-data scanner on a summary, which holds only declared names, numbers and a few stack frames.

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

/** Returns true if the scanner finds no personal data in any of these declared names. */
export function areClean(scan: EventScanner, names: string[]): boolean {
  return !scan(eventOf({ counts: names }), RULES);
}

/** Returns true if `frame` has the form `file:line` and the scanner finds no personal data in it. */
export function isCleanFrame(scan: EventScanner, frame: string): boolean {
  return isFrame(frame) && !scan(eventOf({ [WHERE]: [frame] }), RULES);
}

/**
 * Returns the strings to scan for a counted value. A `flag=value` pair is split in two, or it could look like a secret.
 */
export const stringsToScan = (label: string, field?: string): string[] =>
  field === 'flag_values' ? partsOfLabel(label) : [label];

/** Returns every key and leaf value of a JSON value as one flat list. */
function flatten(value: Json, field?: string): Json[] {
  if (!isObject(value)) return [value];
  return Object.entries(value).flatMap(([key, item]) => [...stringsToScan(key, field), ...flatten(item, key)]);
}

/**
 * Scans a summary and returns the first violation. Each name is scanned separately, because two harmless names can look
 * like a secret when joined, as in `auth_token:oauth2-device-flow`.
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
