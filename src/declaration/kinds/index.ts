// Looks up the `Kind` object that implements a type of event field, such as `integer`. Code outside this folder calls
// that object, and never branches on the type's name.
import { isObject, own } from '../../platform/json.js';
import { check, checkKeys } from '../check.js';
import * as all from './all.js';
import type { Kind, Limits, Takes } from './kind.js';
import { type ItemShape, type ListField, listKindOf, listOf } from './list-of.js';

type All = typeof all;

/** The definition of an event field as plain data: its type (`kind`) and options. */
export type FieldShape = ItemShape | ListField;

/** A declared field that takes values of type `Value`. */
export type Field<Value = unknown> = FieldShape & Takes<Value>;

type Makers = { [Name in keyof All as All[Name]['make'] extends undefined ? never : Name]: All[Name]['make'] };

const KINDS: Readonly<Record<string, Kind<Limits>>> = all;

function makers(): Makers {
  const found: Record<string, unknown> = {};
  for (const [name, { make }] of Object.entries(KINDS)) if (make) found[name] = make;
  return found as Makers;
}

/**
 * The functions that declare an event's fields. `createTelemetry` validates their arguments, so that an error can name
 * the event and field.
 *
 * @example
 * ```js
 * const fields = { target: field.oneOf(['web', 'node']), cached: field.boolean() };
 * ```
 */
export const field: Makers & { listOf: typeof listOf } = /* @__PURE__ */ Object.assign(/* @__PURE__ */ makers(), {
  listOf,
});

/**
 * Returns the implementation of a field's kind, or `undefined` if the kind is unknown, as when a newer askfirst stored
 * it.
 */
export function findKind({ kind, item }: Limits): Kind<Limits> | undefined {
  if (kind !== 'listOf') return own(KINDS, kind);
  const itemKind = item && own(KINDS, item.kind);
  return itemKind && listKindOf(itemKind);
}

/** Returns the implementation of a validated field's kind. */
export function kindOf(shape: FieldShape): Kind<FieldShape> {
  return findKind(shape) as Kind<FieldShape>;
}

/** Throws unless `value` is a valid field, as the `field.*` functions return. */
export function checkField(value: unknown, where: string): void {
  const shape = (isObject(value) ? value : {}) as unknown as FieldShape;
  if (shape.kind === 'listOf') {
    const holdsLists = isObject(shape.item) && findKind(shape.item)?.isList;
    check(!holdsLists, where, 'cannot be a list of lists');
    checkField(shape.item, `${where}: its item`);
  }
  const kind = findKind(shape);
  check(kind?.make, where, 'must be made by one of the field functions, such as field.boolean()');
  kind.check?.(shape, where);
  checkKeys(shape, where, ['kind', 'description', ...(kind.options ?? [])]);
  check(typeof (shape.description ?? '') === 'string', where, 'needs a string for description');
}

/** Returns an event field's definition without its machine-specific options, such as a stack's `root` path. */
export function withoutLocalOptions(shape: FieldShape): object {
  const { localOptions = {} } = kindOf(shape);
  return Object.fromEntries(Object.entries(shape).filter(([option]) => !Object.hasOwn(localOptions, option)));
}
