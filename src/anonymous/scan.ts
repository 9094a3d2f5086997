// How a summary is scanned. It holds declared names and numbers, and nothing else.

import type { TelemetryEvent } from '../declaration/spec.js';
import { splitsOf } from '../declaration/summary/keys.js';
import { isObject, type Json } from '../platform/json.js';
import type { EventScanner, FieldRules } from '../scan/event.js';
import type { Violation } from '../scan/violation.js';

const CONSTANT = { origin: 'constant' } as const;
const RULES: FieldRules = { period: CONSTANT, install_age: CONSTANT, counts: CONSTANT };

/** True if the scanner passes each of these declared names. */
export function areClean(scan: EventScanner, names: string[]): boolean {
  return !scan({ event: '', uuid: '', timestamp: '', distinct_id: '', properties: { counts: names } }, RULES);
}

/** Every key and value in `value`, as one list. */
function flatten(value: Json): Json[] {
  return isObject(value) ? Object.entries(value).flatMap(([key, item]) => [key, ...flatten(item)]) : [value];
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
