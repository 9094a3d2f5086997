// Compares field limits: the options, stored with the user's consent, that bound how much a field reveals.
import { type FieldShape, findKind, kindOf } from './kinds/index.js';
import { isWithinBy, type Limits, limitsBy } from './kinds/kind.js';

/** Returns a field's kind name and the options that bound how much it reveals. */
export const limitsOf = (field: FieldShape): Limits => limitsBy(kindOf(field), field);

/** Returns true if a field with `limits` reveals no more than the limits that the user `agreed` to. */
export function isWithin(limits: Limits, agreed: Limits | undefined): boolean {
  return isWithinBy(findKind(limits), limits, agreed);
}

/** Returns a field kind's display name, such as `integer` or `listOf(integer)`. */
export function kindName({ kind, item }: Limits): string {
  return item ? `${kind}(${item.kind})` : kind;
}
