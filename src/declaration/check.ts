import { isObject } from '../platform/json.js';

/** Throws a `TypeError` about an invalid option unless `holds` is truthy. `where` names the option. */
export function check(holds: unknown, where: string, expected: string): asserts holds {
  if (!holds) throw new TypeError(`askfirst: ${where} ${expected}`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  return isObject(value) ? 'an object' : String(value);
}

/**
 * Throws a `TypeError` that shows the invalid `value`, unless `holds`. Do not use it for a destination, which can hold
 * an API key.
 */
export function checkValue(holds: boolean, where: string, expected: string, value: unknown): void {
  if (!holds) check(false, where, `must be ${expected}, but is ${shown(value)}`);
}

/** Throws unless `value` is an object whose keys are all in `known`. */
export function checkKeys(value: unknown, where: string, known: readonly string[]): void {
  check(isObject(value), where, 'must be an object');
  for (const key of Object.keys(value))
    check(known.includes(key), where, `has no "${key}"; it takes ${known.join(', ')}`);
}

/** Throws unless `name` is a valid name for an event or field. */
export function checkName(name: string, where: string): void {
  const valid = /^[A-Za-z][\w.:-]{0,79}$/.test(name);
  check(valid, where, 'needs a name of at most 80 letters, digits or _ . : - that starts with a letter');
}

/** Throws unless `list` is `undefined` or an array of non-empty strings. */
export function checkList(list: unknown, where: string): void {
  const valid = Array.isArray(list) && list.every((item) => typeof item === 'string' && item !== '');
  check(list === undefined || valid, where, 'must be a list of non-empty strings');
}

/** Returns true for an integer from 1 to `max`. */
export function isFromOneTo(value: unknown, max: number): boolean {
  return Number.isInteger(value) && (value as number) >= 1 && (value as number) <= max;
}
