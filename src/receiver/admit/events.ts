// Single events, reduced to what a declaration could have sent, and scanned.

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

/** Why an event is dropped. `notAllowed` is for text that the scanner stops, but that another declaration could allow. */
type Dropped = 'unknownEvents' | 'rejectedEvents' | 'notAllowed';

/** Gives the properties to keep, or why the event is dropped. */
export type Admit = (given: Record<string, unknown>, counts: Intake) => JsonObject | Dropped;

/** A rate below the declared ones would make one forged event stand for many. */
function rateCheck(specs: readonly EventSpec[]): Check {
  const lowest = Math.min(1, ...specs.map(({ sample }) => sample || 1));
  return (rate) => (typeof rate === 'number' && rate >= lowest && rate <= 1 ? rate : lowest);
}

/** The scanner reads neither booleans nor numbers of up to five characters. */
const isTooSmallToLeak = (value: Json): boolean =>
  typeof value === 'boolean' || (typeof value === 'number' && Math.abs(value) < 10_000);

function admitOf(specs: readonly EventSpec[], context: Record<string, Check>): Admit {
  const scan = createEventScanner(NO_MACHINE);
  const checks = new Map(Object.entries({ ...context, sample_rate: rateCheck(specs) }));
  /** The fields that can hold more than declared names. Nothing else needs scanning. */
  const open = new Map<string, FieldRules[]>();
  const omittable = new Set(specs.some(({ hasWhere }) => hasWhere) ? [WHERE] : []);
  for (const name of new Set(specs.flatMap(({ fields }) => Object.keys(fields)))) {
    const declared = specs.flatMap(({ fields, source }) => {
      const field = own(fields, name);
      return field ? { check: checkOf(field), field, isStrict: source !== 'user' } : [];
    });
    // Most releases declare a field alike, and a value need not be checked and scanned for each.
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

/** For each event that one of the declarations sends by itself, the function that admits it. */
export function eventAdmissions(declarations: readonly Declaration[]): Map<string, Admit> {
  const context = { ...CONTEXT, app_version: versionCheck(declarations.map(({ version }) => version)) };
  const specs = new Map<string, EventSpec[]>();
  for (const spec of declarations.flatMap(({ catalog }) => [...catalog.values()])) {
    if (!spec.counted) ensure(specs, spec.name, () => []).push(spec);
  }
  return new Map([...specs].map(([name, versions]) => [name, admitOf(versions, context)]));
}

/** For each such event, the fields that are scanned. */
export function scannedFields(declarations: readonly Declaration[]): Map<unknown, string[]> {
  const specs = declarations.flatMap(({ catalog }) => [...catalog.values()]).filter(({ counted }) => !counted);
  const names = new Map<unknown, string[]>();
  for (const { name: event, fields } of specs) {
    const open = Object.entries(fields).flatMap(([name, field]) => (kindOf(field).origin === 'free' ? name : []));
    names.set(event, [...new Set([...(names.get(event) ?? []), ...open])]);
  }
  return names;
}
