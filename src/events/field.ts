// The kinds of field. Each is described whole in its file of `kinds/`, and listed here.
import { attempt } from '../platform/attempt.js';
import { isObject, type Json, own } from '../platform/json.js';
import { check, checkKeys } from './check.js';
import type { Kind, Origin, Takes } from './kind.js';
import { type BooleanField, boolean, booleanKind } from './kinds/boolean.js';
import { type ContextField, contextKind } from './kinds/context.js';
import { type CountField, count, countKind } from './kinds/count.js';
import { type DurationField, duration, durationKind } from './kinds/duration.js';
import { type ErrorCodeField, errorCode, errorCodeKind } from './kinds/error-code.js';
import { type HashedField, hashed, hashedKind } from './kinds/hashed.js';
import { type IntegerField, integer, integerKind } from './kinds/integer.js';
import { type ListField, listOf, listOfKind } from './kinds/list-of.js';
import { type OneOfField, oneOf, oneOfKind } from './kinds/one-of.js';
import { type StackField, stack, stackKind } from './kinds/stack.js';
import { type TextField, text, textKind } from './kinds/text.js';
import { type VersionField, version, versionKind } from './kinds/version.js';

/** A field as plain data. */
export type FieldShape =
  | BooleanField
  | ContextField
  | CountField
  | DurationField
  | ErrorCodeField
  | HashedField
  | IntegerField
  | ListField
  | OneOfField
  | StackField
  | TextField
  | VersionField;

/** A declared field that takes values of type `Value`. */
export type Field<Value = unknown> = FieldShape & Takes<Value>;

/** The kinds of field. Their arguments are checked by `createTelemetry`, which can name the event and field. */
export const field = { oneOf, boolean, count, duration, integer, version, errorCode, listOf, hashed, text, stack };

const KINDS: Record<FieldShape['kind'], Kind<FieldShape>> = {
  boolean: booleanKind,
  context: contextKind,
  count: countKind,
  duration: durationKind,
  errorCode: errorCodeKind,
  hashed: hashedKind,
  integer: integerKind,
  listOf: listOfKind,
  oneOf: oneOfKind,
  stack: stackKind,
  text: textKind,
  version: versionKind,
};

/** A field's kind, and those of its options that decide how much it tells. */
export type Limits = { readonly kind: FieldShape['kind']; readonly item?: Limits };

/** The description of a field's kind. */
export function kindOf({ kind }: Limits): Kind<FieldShape> {
  return KINDS[kind];
}

/** The kind as the record spells it: `integer`, or `listOf(integer)`. */
export function kindName({ kind, item }: Limits): string {
  return item ? `${kind}(${item.kind})` : kind;
}

/** Where the values of the kind that is spelled `name` come from. An unknown kind can carry anything. */
export function originOf(name: string): Origin {
  return own(KINDS, name.startsWith('listOf(') ? name.slice('listOf('.length, -1) : name)?.origin ?? 'free';
}

/** What a yes to this field is stored with. */
export function limitsOf(shape: FieldShape): Limits {
  return { kind: shape.kind, ...kindOf(shape).limits?.of(shape) };
}

/** True if a field with `limits` tells no more than one with `agreed`, which may come from a damaged record. */
export function isWithin(limits: Limits, agreed: Limits): boolean {
  return (
    attempt(() => limits.kind === agreed.kind && (kindOf(limits).limits?.areWithin(limits, agreed) ?? true)) ?? false
  );
}

/** The labels of a summary that a sent value counts towards. */
export function labelsFor(shape: FieldShape, sent: Json): string[] {
  return kindOf(shape).labelsFor?.(shape, sent) ?? [String(sent)];
}

/** Checks a field that the host declared. */
export function checkField(value: unknown, where: string): void {
  const shape = (isObject(value) ? value : {}) as unknown as FieldShape;
  check(Object.hasOwn(field, shape.kind), where, 'must be made by one of the field functions, such as field.boolean()');
  kindOf(shape).check?.(shape, where);
  checkKeys(shape, where, ['kind', 'description', ...(kindOf(shape).options ?? [])]);
  check(typeof (shape.description ?? '') === 'string', where, 'needs a string for description');
}
