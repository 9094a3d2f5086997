// How much a field can tell, as a yes stores it.
import { own } from '../platform/json.js';
import type { Kind } from './kind.js';

/** A field's kind, and those of its options that decide how much it tells. */
export type Limits = { readonly kind: string; readonly item?: Limits };

/** The limits of a field of this kind. */
export function limitsOf<Shape extends Limits>(kind: Kind<Shape>, field: Shape): Limits {
  return { kind: field.kind, ...kind.limits?.of(field) };
}

/** The kind in full: `integer`, or `listOf(integer)`. */
export function kindName({ kind, item }: Limits): string {
  return item ? `${kind}(${item.kind})` : kind;
}

const isAtMost = (value: number, agreed: number): boolean => value <= agreed;
const isSubset = (list: unknown[], agreed: unknown): boolean =>
  Array.isArray(agreed) && list.every((member) => agreed.includes(member));

/** For each option, whether a value of it tells no more than the one that was agreed. Any other must stay the same. */
const TELLS_NO_MORE: Record<string, (value: never, agreed: never) => boolean> = {
  min: (value: number, agreed: number) => value >= agreed,
  max: isAtMost,
  maxLength: isAtMost,
  // Any new edge tells apart two counts that looked the same.
  edges: isSubset,
  allow: isSubset,
  ordered: (value: boolean, agreed: boolean) => agreed || !value,
  item: isWithin,
};

/** True if a field with `limits` tells no more than one with `agreed`. */
export function isWithin(limits: Limits, agreed: Limits | undefined): boolean {
  return Object.entries(limits).every(([option, value]) => {
    const agreedValue = own<unknown>(agreed, option);
    const tellsNoMore = own(TELLS_NO_MORE, option) ?? Object.is;
    return agreedValue !== undefined && tellsNoMore(value as never, agreedValue as never);
  });
}
