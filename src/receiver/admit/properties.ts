import { TRUE_TIME } from '../../destinations/dating.js';
import type { JsonObject } from '../../platform/json.js';
import type { Intake } from '../intake.js';
import type { Check } from './fields.js';

/**
 * Properties that the PostHog and OTLP transports add to an event. They are stripped without being counted as removed
 * fields.
 */
const OF_PROTOCOLS: readonly string[] = [
  ...['$ip', '$geoip_disable', '$process_person_profile', 'distinct_id', 'log.record.uid'],
  ...Object.values(TRUE_TIME),
];

/**
 * Validates each property, and drops any that has no validator. Adds the numbers of removed and changed values to
 * `counts`.
 */
export function checkedProperties(
  given: Record<string, unknown>,
  checks: ReadonlyMap<string, Check>,
  counts: Intake,
): JsonObject {
  const properties: JsonObject = {};
  for (const name in given) {
    const value = checks.get(name)?.(given[name]);
    if (value !== undefined) properties[name] = value;
    if (value === undefined && !OF_PROTOCOLS.includes(name)) counts.removedFields++;
    else if (value !== undefined && value !== given[name]) counts.changedValues++;
  }
  return properties;
}

/**
 * Combines the validators that different releases have for one field. A value is kept as it is if any of them accepts
 * it unchanged. Otherwise the first corrected value is used.
 */
export function anyOf(checks: readonly Check[]): Check {
  const [first] = checks;
  if (first && checks.length === 1) return first;
  return (value) => {
    const results = checks.map((check) => check(value));
    return results.includes(value as never) ? (value as never) : results.find((result) => result !== undefined);
  };
}
