import { isObject } from '../platform/json.js';
import type { FieldShape } from './field.js';

/** Throws the error that a maintainer meets for a wrong declaration or option. */
export function check(holds: unknown, where: string, expected: string): asserts holds {
  if (!holds) throw new TypeError(`askfirst: ${where} ${expected}`);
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

const isWithin = (value: unknown, max: number): boolean =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= max;

function ownKeysOf(field: FieldShape, where: string): string[] {
  switch (field.kind) {
    case 'boolean':
    case 'duration':
    case 'version':
    case 'hashed':
      return [];
    case 'oneOf':
      check(field.members?.length, where, 'needs at least one member');
      checkList(field.members, `${where}: members`);
      return ['members'];
    case 'count': {
      const { edges = [1] } = field;
      const rising = Array.isArray(edges) && edges.every((edge, at) => edge > (edges[at - 1] ?? 0));
      check(rising && edges.length && edges.every(Number.isSafeInteger), where, 'needs rising whole edges above 0');
      return ['edges'];
    }
    case 'integer': {
      const whole = Number.isSafeInteger(field.min) && Number.isSafeInteger(field.max);
      check(whole && field.min <= field.max, where, 'needs whole numbers min and max, with min <= max');
      return ['min', 'max'];
    }
    case 'errorCode':
      checkList(field.codes, `${where}: codes`);
      return ['codes'];
    case 'listOf':
      checkField(field.item, `${where}: its item`);
      check(field.item.kind !== 'listOf', where, 'cannot be a list of lists');
      check(isWithin(field.max ?? 1, 1024), where, 'needs a max from 1 to 1024');
      check(typeof (field.ordered ?? false) === 'boolean', where, 'needs true or false for ordered');
      return ['item', 'max', 'ordered'];
    case 'text':
      check(isWithin(field.maxLength ?? 1, 16_384), where, 'needs a maxLength from 1 to 16384');
      return ['maxLength'];
    default:
      check(false, where, 'must be made by one of the field functions, such as field.boolean()');
  }
}

/** Checks a field that the host declared. */
export function checkField(value: unknown, where: string): void {
  const field = (isObject(value) ? value : {}) as unknown as FieldShape;
  checkKeys(field, where, ['kind', 'description', ...ownKeysOf(field, where)]);
  check(typeof (field.description ?? '') === 'string', where, 'needs a string for description');
}
