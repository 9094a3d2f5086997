import type { FieldShape } from '../../declaration/kinds/index.js';
import { kindOf } from '../../declaration/kinds/index.js';
import { NODE_CODES } from '../../declaration/node-codes.js';
import type { Json } from '../../platform/json.js';

/**
 * Validates one received value. Returns the value to store, or `undefined` to drop it. An unchanged value is returned
 * as the same object, so `===` detects a change.
 */
export type Check = (value: unknown) => Json | undefined;

const TOOLS = { nodeCodes: NODE_CODES };

/** Returns the validator for a declared field, as defined by the field's type. */
export function checkOf(field: FieldShape): Check {
  const kind = kindOf(field);
  return (value) => kind.admit(field, value, TOOLS);
}
