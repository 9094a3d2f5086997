import { isObject, type JsonObject } from '../platform/json.js';
import { kindName, kindOf } from './field.js';
import type { Tools } from './kind.js';
import type { EventSpec } from './spec.js';

/** The properties of an event, or what was wrong. A fault names a declared field and never a value. */
export type Built = { readonly properties: JsonObject } | { readonly fault: string; readonly field?: string };

/**
 * Reduces `values` to the declared fields. With `agreed`, a field is left out unless it is there with its kind.
 * Only declared names are ever read from `values`.
 */
export function buildProperties(
  spec: EventSpec,
  values: unknown,
  tools: Tools,
  agreed?: Readonly<Record<string, string>>,
): Built {
  if (!isObject(values) || typeof values.then === 'function') return { fault: 'the values are not an object' };
  const properties: JsonObject = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    const value = name in Object.prototype && !Object.hasOwn(values, name) ? undefined : values[name];
    if (value === undefined || (agreed && agreed[name] !== kindName(field))) continue;
    const reduced = kindOf(field).reduce(field, value, tools);
    if (reduced === undefined) return { fault: `${name} is not a valid ${kindName(field)} value`, field: name };
    properties[name] = reduced;
  }
  return { properties };
}
