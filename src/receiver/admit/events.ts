// Validates single events against the tool's telemetry schemas, and scans their free text for personal data.

import type { Declaration } from '../../declaration/declaration.js';
import { kindOf } from '../../declaration/kinds/index.js';
import { canBeAllowed } from '../../declaration/kinds/text.js';
import { type EventSpec, WHERE } from '../../declaration/spec.js';
import { type Json, type JsonObject, own } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import { createEventScanner, type FieldRules, isOmittedOnLeak, NO_MACHINE, rulesFor } from '../../scan/event.js';
import type { Intake } from '../intake.js';
import { CONTEXT, versionCheck } from './context.js';
import { type Check, checkOf } from './fields.js';
import { anyOf, checkedProperties } from './properties.js';

/**
 * The reason why an event is dropped. `notAllowed` means that the scanner stopped text which a newer release's
 * telemetry schema could allow.
 */
type Dropped = 'unknownEvents' | 'rejectedEvents' | 'notAllowed';

/** Validates an event's properties. Returns the properties to store, or the reason for dropping the event. */
export type Admit = (given: Record<string, unknown>, counts: Intake) => JsonObject | Dropped;

/**
 * Returns a validator that replaces an invalid `sample_rate` with the lowest declared one. A lower rate would let one
 * forged event count as many.
 */
function rateCheck(specs: readonly EventSpec[]): Check {
  const lowest = Math.min(1, ...specs.map(({ sample }) => sample || 1));
  return (rate) => (typeof rate === 'number' && rate >= lowest && rate <= 1 ? rate : lowest);
}

/** Returns true for booleans and numbers under 10,000, which the personal-data scanner ignores anyway. */
const isTooSmallToLeak = (value: Json): boolean =>
  typeof value === 'boolean' || (typeof value === 'number' && Math.abs(value) < 10_000);

function admitOf(specs: readonly EventSpec[], context: Record<string, Check>): Admit {
  const scan = createEventScanner(NO_MACHINE);
  const checks = new Map(Object.entries({ ...context, sample_rate: rateCheck(specs) }));
  /**
   * The scanner rules of each field that can hold free text. Other fields hold only declared values and need no scan.
   */
  const open = new Map<string, FieldRules[]>();
  const omittable = new Set(specs.some(({ hasWhere }) => hasWhere) ? [WHERE] : []);
  for (const name of new Set(specs.flatMap(({ fields }) => Object.keys(fields)))) {
    const declared = specs.flatMap(({ fields, source }) => {
      const field = own(fields, name);
      return field ? { check: checkOf(field), field, isStrict: source !== 'user' } : [];
    });
    // Identical definitions of a field are merged, so that a value is not validated and scanned once for every release.
    const versions = [...new Map(declared.map((each) => [JSON.stringify(each), each])).values()];
    checks.set(name, anyOf(versions.map(({ check }) => check)));
    for (const { field, isStrict } of versions) {
      const rules = rulesFor({ [name]: field }, isStrict);
      if (rules[name]?.origin === 'free') ensure(open, name, () => []).push(rules);
      if (isOmittedOnLeak(field)) omittable.add(name);
    }
  }

  return (given, counts) => {
    const properties = checkedProperties(given, checks, counts);
    for (const [name, versions] of open) {
      const value = own(properties, name);
      if (value === undefined || isTooSmallToLeak(value)) continue;
      const alone = { event: '', uuid: '', timestamp: '', distinct_id: '', properties: { [name]: value } };
      const broken = versions.map((rules) => scan(alone, rules)?.rule);
      if (broken.includes(undefined)) continue;
      if (!omittable.has(name)) return broken.some((rule) => canBeAllowed(`${rule}`)) ? 'notAllowed' : 'rejectedEvents';
      delete properties[name];
      counts.removedFields++;
    }
    return properties;
  };
}

/** Returns a validator for each event that some release of the tool sends individually, not as a count in a summary. */
export function eventAdmissions(declarations: readonly Declaration[]): Map<string, Admit> {
  const context = { ...CONTEXT, app_version: versionCheck(declarations.map(({ version }) => version)) };
  const specs = new Map<string, EventSpec[]>();
  for (const spec of declarations.flatMap(({ catalog }) => [...catalog.values()])) {
    if (!spec.counted) ensure(specs, spec.name, () => []).push(spec);
  }
  return new Map([...specs].map(([name, versions]) => [name, admitOf(versions, context)]));
}

/** Returns the names of the free-text fields of each single event. The scanner reads only these fields. */
export function scannedFields(declarations: readonly Declaration[]): Map<unknown, string[]> {
  const specs = declarations.flatMap(({ catalog }) => [...catalog.values()]).filter(({ counted }) => !counted);
  const names = new Map<unknown, string[]>();
  for (const { name: event, fields } of specs) {
    const open = Object.entries(fields).flatMap(([name, field]) => (kindOf(field).origin === 'free' ? name : []));
    names.set(event, [...new Set([...(names.get(event) ?? []), ...open])]);
  }
  return names;
}
