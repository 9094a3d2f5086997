import { kindOf } from '../declaration/kinds/index.js';
import type { Limits, Tools } from '../declaration/kinds/kind.js';
import { maxIn } from '../declaration/kinds/list-of.js';
import { kindName } from '../declaration/limits.js';
import type { EventSpec } from '../declaration/spec.js';
import { isObject, type JsonObject } from '../platform/json.js';

/**
 * An event's properties, or a validation error (`fault`). The error may name a declared field, but never holds a value.
 */
export type Built = { readonly properties: JsonObject } | { readonly fault: string; readonly field?: string };

/**
 * Converts captured `values` into an event's properties, reading only the declared fields. If `permitted` is given,
 * fields missing from it are left out, and lists are truncated to its `max`.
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
