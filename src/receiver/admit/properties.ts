import { TRUE_TIME } from '../../destinations/dating.js';
import type { JsonObject } from '../../platform/json.js';
import type { Intake } from '../intake.js';
import type { Check } from './fields.js';

/** What the two protocols put beside the properties. It goes without being counted. */
const OF_PROTOCOLS: readonly string[] = [
  ...['$ip', '$geoip_disable', '$process_person_profile', 'distinct_id', 'log.record.uid'],
  ...Object.values(TRUE_TIME),
];

/** Those of the `given` properties that have a check, as it leaves them. */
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

/** Where declarations differ, a value passes if any of them could have sent it, and otherwise the first decides. */
export function anyOf(checks: readonly Check[]): Check {
  const [first] = checks;
  if (first && checks.length === 1) return first;
  return (value) => {
    const results = checks.map((check) => check(value));
    return results.includes(value as never) ? (value as never) : results.find((result) => result !== undefined);
  };
}
