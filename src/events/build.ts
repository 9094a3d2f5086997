import { isObject, type JsonObject } from '../platform/json.js';
import type { EventSpec } from './spec.js';
import { kindOf, type Reducer, reduce } from './values.js';

/** The properties of an event, or what was wrong. A fault names a declared field and never a value. */
export type Built = { readonly properties: JsonObject } | { readonly fault: string; readonly field?: string };

/**
 * Reduces `values` to the declared fields. With `agreed`, a field is left out unless it is there with its kind.
 * Only declared names are ever read from `values`.
 */
export function buildProperties(
  spec: EventSpec,
  values: unknown,
  reducer: Reducer,
  agreed?: Readonly<Record<string, string>>,
): Built {
  if (!isObject(values) || typeof values.then === 'function') return { fault: 'the values are not an object' };
  const properties: JsonObject = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    const value = name in Object.prototype && !Object.hasOwn(values, name) ? undefined : values[name];
    if (value === undefined || (agreed && agreed[name] !== kindOf(field))) continue;
    const reduced = reduce(field, value, reducer);
    if (reduced === undefined) return { fault: `${name} is not a valid ${kindOf(field)} value`, field: name };
    properties[name] = reduced;
  }
  return { properties };
}
