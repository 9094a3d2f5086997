import type { FieldShape } from '../../declaration/kinds/index.js';
import { kindOf } from '../../declaration/kinds/index.js';
import { NODE_CODES } from '../../declaration/node-codes.js';
import type { Json } from '../../platform/json.js';

/** Gives the value as it may be kept, or `undefined` if nothing of it may. What passes unchanged is the same object. */
export type Check = (value: unknown) => Json | undefined;

const TOOLS = { nodeCodes: NODE_CODES };

/** The check of a field, which is its kind's. */
export function checkOf(field: FieldShape): Check {
  const kind = kindOf(field);
  return (value) => kind.admit(field, value, TOOLS);
}
