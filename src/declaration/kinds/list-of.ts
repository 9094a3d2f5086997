// A list is made of the kind of its item, and leaves most questions to that.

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

/** A field of any kind in `all.ts`. */
export type ItemShape = ShapeOf<(typeof all)[keyof typeof all]>;

export type ListField = FieldOptions & {
  readonly kind: 'listOf';
  readonly item: ItemShape;
  readonly max?: number;
  readonly ordered?: boolean;
};

/** Sends at most `max` items, sorted and unique unless `ordered`. By default that is all members of a `oneOf`, or else 16. */
export function listOf<Value>(
  item: { readonly kind: string } & Takes<Value>,
  options?: Omit<ListField, 'kind' | 'item'>,
): ListField & Takes<readonly Value[]> {
  return { ...options, kind: 'listOf', item: item as ItemShape };
}

/** The `max` of a list that has none and is not whole. Earlier releases had it for every list. */
export const DEFAULT_MAX: number = 16;
/** The highest `max`. A yes to it covers a list however many its members become. */
export const MAX_LENGTH: number = 1024;
/** Every item is read before a list is cut, so a longer list than this is invalid. */
export const MAX_GIVEN: number = 100_000;

/** True for a list that holds all its members by default. */
export function isWholeList(field: Limits & { readonly max?: number }): field is ListField {
  return field.kind === 'listOf' && field.item?.kind === 'oneOf' && field.max === undefined;
}

/** The most members that a list field can hold, with `other` as one. It is 3 for `listOf(oneOf(['a', 'b']))`. */
export function maxOf({ item, max, ordered }: ListField): number {
  if (item.kind !== 'oneOf') return max ?? DEFAULT_MAX;
  const members = item.members.length + (item.members.includes('other') ? 0 : 1);
  // In an ordered list a member can repeat.
  if (ordered) return max ?? Math.min(Math.max(members, DEFAULT_MAX), MAX_LENGTH);
  return Math.min(members, max ?? MAX_LENGTH);
}

/** The `max` in the limits of a list; `undefined` for any other kind. */
export function maxIn(limits: Limits | undefined): number | undefined {
  return limits?.kind === 'listOf' ? (limits as ListField).max : undefined;
}

/** `limits` with no higher a `max` than this, if they are those of a list. */
export function cutAt(limits: Limits, max: number | undefined): Limits {
  return max !== undefined && max < (maxIn(limits) ?? 0) ? ({ ...limits, max } as Limits) : limits;
}

/** The number of sequences, or of sets, with at most `max` items. */
function listsOf(items: bigint, max: bigint, ordered: boolean): bigint {
  let total = 1n;
  for (let length = 1n, ofLength = 1n; length <= max; length++) {
    ofLength = ordered ? ofLength * items : (ofLength * (items - length + 1n)) / length;
    total += ofLength;
  }
  return total;
}

/** The items as they are sent; `undefined` if any is missing. */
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
      if (!Array.isArray(list) || list.length > MAX_GIVEN) return undefined;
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
      return items && listsOf(items, BigInt(maxOf(field)), field.ordered ?? false);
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
      return listsOf(BigInt(labels.size), BigInt(maxOf(field)), field.ordered ?? false);
    },
  };
}

const listKinds = new Map<Kind<Limits>, ListKind>();

/** The kind of a list whose items are of the kind `each`. */
export const listKindOf = (each: Kind<Limits>): ListKind => ensure(listKinds, each, () => createListKind(each));
