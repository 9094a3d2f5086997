// Implements `field.listOf`. A list field wraps the implementation of its items' type, and delegates most behaviour to
// it.

import type { Json } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import { check, isFromOneTo } from '../check.js';
import type * as all from './all.js';
import {
  type FieldOptions,
  isNoLarger,
  isWithinBy,
  type Kind,
  type Limits,
  limitsBy,
  sameIfAlike,
  type Takes,
} from './kind.js';

type ShapeOf<OneKind> = OneKind extends { example(field: infer Shape): unknown } ? Shape : never;

/** The definition of a list field's items, which can be of any field type but another list. */
export type ItemShape = ShapeOf<(typeof all)[keyof typeof all]>;

/** A field declared with `field.listOf()`. */
export type ListField = FieldOptions & {
  readonly kind: 'listOf';
  readonly item: ItemShape;
  readonly max?: number;
  readonly ordered?: boolean;
};

/**
 * Declares a field that sends up to `max` items, sorted and deduplicated unless `ordered` is set. By default a list of
 * `oneOf` can hold all its members, and any other list 16 items.
 *
 * @example
 * ```js
 * const fields = { targets: field.listOf(field.oneOf(['web', 'node'])) };
 * ```
 */
export function listOf<Value>(
  item: { readonly kind: string } & Takes<Value>,
  options?: Omit<ListField, 'kind' | 'item'>,
): ListField & Takes<readonly Value[]> {
  return { ...options, kind: 'listOf', item: item as ItemShape };
}

/** The default `max` of a list whose items are not `oneOf`. Older askfirst releases applied it to every list. */
export const DEFAULT_MAX: number = 16;
/** The highest allowed `max` of a list. Consent to this length covers a `oneOf` list however many members are added. */
export const MAX_LENGTH: number = 1024;
/**
 * The longest array that a list field accepts as input. Every item is processed before truncation, so this bounds the
 * work.
 */
export const MAX_INPUT_LENGTH: number = 100_000;

/** Returns true for a "whole" list: a list of `oneOf` without `max`, which can hold all its declared members. */
export function isWholeList(field: Limits & { readonly max?: number }): field is ListField {
  return field.kind === 'listOf' && field.item?.kind === 'oneOf' && field.max === undefined;
}

/** Returns the most items that a list field can send, counting `other`. That is 3 for `listOf(oneOf(['a', 'b']))`. */
export function maxOf({ item, max, ordered }: ListField): number {
  if (item.kind !== 'oneOf') return max ?? DEFAULT_MAX;
  const members = item.members.length + (item.members.includes('other') ? 0 : 1);
  // An ordered list can repeat a member, so it may be longer than the number of members.
  if (ordered) return max ?? Math.min(Math.max(members, DEFAULT_MAX), MAX_LENGTH);
  return Math.min(members, max ?? MAX_LENGTH);
}

/** Returns a list field's maximum length from its options (`limits`), or `undefined` for any other type of field. */
export function maxIn(limits: Limits | undefined): number | undefined {
  return limits?.kind === 'listOf' ? (limits as ListField).max : undefined;
}

/** Returns a list field's options (`limits`) with its maximum length capped at `max`. Other fields are unchanged. */
export function cutAt(limits: Limits, max: number | undefined): Limits {
  return max !== undefined && max < (maxIn(limits) ?? 0) ? ({ ...limits, max } as Limits) : limits;
}

/**
 * Counts the possible lists of up to `max` entries from `items` values: the sum over k of items^k if ordered, and
 * otherwise of C(items, k).
 */
function countLists(items: bigint, max: bigint, ordered: boolean): bigint {
  let total = 1n;
  for (let length = 1n, ofLength = 1n; length <= max; length++) {
    ofLength = ordered ? ofLength * items : (ofLength * (items - length + 1n)) / length;
    total += ofLength;
  }
  return total;
}

/**
 * Sorts and deduplicates the items unless the list is `ordered`, then truncates. Returns `undefined` if any item is
 * invalid.
 */
function arranged(field: ListField, items: (Json | undefined)[]): Json[] | undefined {
  if (items.includes(undefined)) return undefined;
  const values = items as (string | number | boolean)[];
  return (field.ordered ? values : [...new Set(values)].sort((a, b) => (a < b ? -1 : 1))).slice(0, maxOf(field));
}

type ListKind = Kind<ListField, typeof listOf, { item: Limits; max: number; ordered: boolean }>;

function createListKind(each: Kind<Limits>): ListKind {
  const { origin, publishedAs, labelsAre, openLabels, unusedLabel, freeText, calledOut } = each;
  return {
    make: listOf,
    options: ['item', 'max', 'ordered'],
    check({ max, ordered }, where) {
      check(isFromOneTo(max ?? 1, MAX_LENGTH), where, `needs a max from 1 to ${MAX_LENGTH}`);
      check(typeof (ordered ?? false) === 'boolean', where, 'needs true or false for ordered');
    },
    reduce(field, list, tools) {
      if (!Array.isArray(list) || list.length > MAX_INPUT_LENGTH) return undefined;
      return arranged(
        field,
        Array.from(list, (value) => each.reduce(field.item, value, tools)),
      );
    },
    isList: true,
    origin,
    freeText: freeText && (({ item }) => freeText(item)),
    admit(field, sent, tools) {
      if (!Array.isArray(sent)) return undefined;
      const kept = arranged(
        field,
        sent.map((value) => each.admit(field.item, value, tools)),
      );
      return kept && sameIfAlike(kept, sent);
    },
    publishedAs,
    calledOut,
    example: ({ item }) => [each.example(item)],
    describe: (field) =>
      `up to ${maxOf(field)}${field.ordered ? ' in order' : ''}, each ${each.inList ?? ''}${each.describe(field.item)}`,
    size(field, nodeCodes) {
      const items = each.size?.(field.item, nodeCodes);
      return items && countLists(items, BigInt(maxOf(field)), field.ordered ?? false);
    },
    limits: {
      of: (field) => ({
        item: limitsBy(each, field.item),
        max: field.max ?? (isWholeList(field) ? MAX_LENGTH : DEFAULT_MAX),
        ordered: field.ordered ?? false,
      }),
      tellsNoMore: {
        item: (item, agreed) => isWithinBy(each, item, agreed),
        max: isNoLarger,
        ordered: (ordered, agreed) => agreed || !ordered,
      },
      inWords({ item, max, ordered }) {
        const ofItem = each.limits?.inWords(item);
        const length = item.kind === 'oneOf' && max === MAX_LENGTH ? 'all that apply' : `up to ${max}`;
        return `a list of ${length}${ordered ? ' in order' : ''}${ofItem ? `, each ${ofItem}` : ''}`;
      },
    },
    labels: ({ item }) => each.labels?.(item),
    labelsFor: ({ item }, sent) => (sent as Json[]).flatMap((value) => each.labelsFor?.(item, value) ?? String(value)),
    labelsAre,
    openLabels,
    unusedLabel,
    countedSize(field) {
      const labels = new Set([...(each.labels?.(field.item) ?? []), 'other']);
      return countLists(BigInt(labels.size), BigInt(maxOf(field)), field.ordered ?? false);
    },
  };
}

const listKinds = new Map<Kind<Limits>, ListKind>();

/** Returns the cached implementation of a list whose items are of the kind `each`. */
export const listKindOf = (each: Kind<Limits>): ListKind => ensure(listKinds, each, () => createListKind(each));
