import { isObject, own } from '../platform/json.js';
import type { Kind } from './kind.js';

/** Throws the error that a maintainer meets for a wrong declaration or option. */
export function check(holds: unknown, where: string, expected: string): asserts holds {
  if (!holds) throw new TypeError(`askfirst: ${where} ${expected}`);
}

/** The same for one plain option, whose value the error shows. Not for a destination, which can hold a key. */
export function checkValue(holds: boolean, where: string, expected: string, value: unknown): void {
  if (holds) return;
  const shown = process.getBuiltinModule('node:util').inspect(value, { depth: 0, breakLength: Infinity });
  check(false, where, `must be ${expected}, but is ${shown}`);
}

/** Checks that `value` is an object with no keys but `known`. */
export function checkKeys(value: unknown, where: string, known: readonly string[]): void {
  check(isObject(value), where, 'must be an object');
  for (const key in value) check(known.includes(key), where, `has no "${key}"; it takes ${known.join(', ')}`);
}

/** Checks the name of an event or field. */
export function checkName(name: string, where: string): void {
  const valid = /^[A-Za-z][\w.:-]{0,79}$/.test(name);
  check(valid, where, 'needs a name of at most 80 letters, digits or _ . : - that starts with a letter');
}

/** Checks an optional list of declared strings. */
export function checkList(list: unknown, where: string): void {
  const valid = Array.isArray(list) && list.every((item) => typeof item === 'string' && item !== '');
  check(list === undefined || valid, where, 'must be a list of non-empty strings');
}

/** True for a whole number from 1 to `max`. */
export function isFromOneTo(value: unknown, max: number): boolean {
  return Number.isInteger(value) && (value as number) >= 1 && (value as number) <= max;
}

/** Checks a field that the host declared, which must be of one of `kinds`. */
export function checkField(value: unknown, kinds: Readonly<Record<string, Kind<never>>>, where: string): void {
  const shape = isObject(value) ? value : {};
  const kind = shape.kind === 'context' ? undefined : own(kinds, String(shape.kind));
  check(kind, where, 'must be made by one of the field functions, such as field.boolean()');
  kind.check?.(shape as never, where);
  checkKeys(shape, where, ['kind', 'description', ...(kind.options ?? [])]);
  check(typeof (shape.description ?? '') === 'string', where, 'needs a string for description');
}
