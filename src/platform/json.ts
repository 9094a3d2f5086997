/** Any value that JSON can hold. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A JSON object. */
export type JsonObject = { [key: string]: Json };

/** Returns true for an object that is neither null nor an array. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Parses JSON, and returns `undefined` if `text` is missing or invalid. */
export function parseJson(text: string | undefined): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Parses JSON, and returns `undefined` unless the result is an object. */
export function parseObject(text: string | undefined): Record<string, unknown> | undefined {
  const value = parseJson(text);
  return isObject(value) ? value : undefined;
}

/** Returns `record[key]` only if it is an own property, so that inherited keys such as `constructor` are ignored. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  // biome-ignore lint/suspicious/noPrototypeBuiltins: the Commander adapter must run on Node 14, which lacks `hasOwn`.
  return record && Object.prototype.hasOwnProperty.call(record, key) ? record[key] : undefined;
}

/** Returns `value` if it is a positive finite number, and otherwise 0. Use it for counts read from disk. */
export function asCount(value: unknown): number {
  return typeof value === 'number' && value > 0 && Number.isFinite(value) ? value : 0;
}

/**
 * Escapes the characters that `JSON.stringify` leaves raw but a terminal would act on: C1 controls and bidirectional
 * marks.
 */
export function escapeControls(text: string): string {
  const controls = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
  return text.replace(controls, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/**
 * Calls `Object.defineProperty` with a null-prototype descriptor, so a `get` or `value` on a polluted
 * `Object.prototype` is ignored.
 */
export function defineProperty<T>(target: T, key: PropertyKey, descriptor: PropertyDescriptor): T {
  return Object.defineProperty(target, key, Object.assign(Object.create(null), descriptor));
}
