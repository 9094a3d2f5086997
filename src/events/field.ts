// Every kind of field: those of `item-kinds.ts`, and those that a list cannot hold.
import { ITEM_KINDS, type ItemShape } from './item-kinds.js';
import type { Kind, Takes } from './kind.js';
import { boolean } from './kinds/boolean.js';
import { type ContextField, contextKind } from './kinds/context.js';
import { count } from './kinds/count.js';
import { duration } from './kinds/duration.js';
import { errorCode } from './kinds/error-code.js';
import { hashed } from './kinds/hashed.js';
import { integer } from './kinds/integer.js';
import { type ListField, listOf, listOfKind } from './kinds/list-of.js';
import { oneOf } from './kinds/one-of.js';
import { type StackField, stack, stackKind } from './kinds/stack.js';
import { text } from './kinds/text.js';
import { version } from './kinds/version.js';
import type { Limits } from './limits.js';

/** A field as plain data. */
export type FieldShape = ItemShape | ContextField | ListField | StackField;

/** A declared field that takes values of type `Value`. */
export type Field<Value = unknown> = FieldShape & Takes<Value>;

/** The kinds of field. Their arguments are checked by `createTelemetry`, which can name the event and field. */
export const field = { oneOf, boolean, count, duration, integer, version, errorCode, listOf, hashed, text, stack };

export const KINDS: Record<FieldShape['kind'], Kind<FieldShape>> = {
  ...ITEM_KINDS,
  context: contextKind,
  listOf: listOfKind,
  stack: stackKind,
};

/** The description of a field's kind. */
export function kindOf({ kind }: Limits): Kind<FieldShape> {
  return KINDS[kind as FieldShape['kind']];
}
