import { kindOf } from '../declaration/kinds/index.js';
import type { Limits, Tools } from '../declaration/kinds/kind.js';
import { maxIn } from '../declaration/kinds/list-of.js';
import { kindName } from '../declaration/limits.js';
import type { EventSpec } from '../declaration/spec.js';
import { isObject, type JsonObject } from '../platform/json.js';

/** The properties of an event, or what was wrong. A fault names a declared field and never a value. */
export type Built = { readonly properties: JsonObject } | { readonly fault: string; readonly field?: string };

/**
 * Reduces `values` to the declared fields. With `permitted`, a field is left out unless it is a key of that,
 * and a list is cut at the `max` that it has there. Only declared names are ever read from `values`.
 */
export function buildProperties(
  spec: EventSpec,
  values: unknown,
  tools: Tools,
  permitted?: Readonly<Record<string, Limits>>,
): Built {
  if (!isObject(values) || typeof values.then === 'function') return { fault: 'the values are not an object' };
  const properties: JsonObject = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    if (permitted && !Object.hasOwn(permitted, name)) continue;
    const value = name in Object.prototype && !Object.hasOwn(values, name) ? undefined : values[name];
    if (value === undefined || value === null) continue;
    const reduced = kindOf(field).reduce(field, value, tools);
    if (reduced === undefined) return { fault: `${name} is not a valid ${kindName(field)} value`, field: name };
    properties[name] = Array.isArray(reduced) ? reduced.slice(0, maxIn(permitted?.[name])) : reduced;
  }
  return { properties };
}
