// How much a field can tell, as a yes stores it.
import { type FieldShape, findKind, kindOf } from './kinds/index.js';
import { isWithinBy, type Limits, limitsBy } from './kinds/kind.js';

export const limitsOf = (field: FieldShape): Limits => limitsBy(kindOf(field), field);

/** True if a field with `limits` tells no more than one with `agreed`. */
export function isWithin(limits: Limits, agreed: Limits | undefined): boolean {
  return isWithinBy(findKind(limits), limits, agreed);
}

/** The kind in full: `integer`, or `listOf(integer)`. */
export function kindName({ kind, item }: Limits): string {
  return item ? `${kind}(${item.kind})` : kind;
}
