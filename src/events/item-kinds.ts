// The kinds of field that a list can hold. Each is described whole in its file of `kinds/`.
import type { Kind } from './kind.js';
import { type BooleanField, booleanKind } from './kinds/boolean.js';
import { type CountField, countKind } from './kinds/count.js';
import { type DurationField, durationKind } from './kinds/duration.js';
import { type ErrorCodeField, errorCodeKind } from './kinds/error-code.js';
import { type HashedField, hashedKind } from './kinds/hashed.js';
import { type IntegerField, integerKind } from './kinds/integer.js';
import { type OneOfField, oneOfKind } from './kinds/one-of.js';
import { type TextField, textKind } from './kinds/text.js';
import { type VersionField, versionKind } from './kinds/version.js';

/** A field that sends one value. */
export type ItemShape =
  | BooleanField
  | CountField
  | DurationField
  | ErrorCodeField
  | HashedField
  | IntegerField
  | OneOfField
  | TextField
  | VersionField;

export const ITEM_KINDS: Record<ItemShape['kind'], Kind<ItemShape>> = {
  boolean: booleanKind,
  count: countKind,
  duration: durationKind,
  errorCode: errorCodeKind,
  hashed: hashedKind,
  integer: integerKind,
  oneOf: oneOfKind,
  text: textKind,
  version: versionKind,
};
