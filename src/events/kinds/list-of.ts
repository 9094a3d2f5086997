// A list leaves most questions to the kind of its item, and so it and `field.ts` import each other.
import type { Json } from '../../platform/json.js';
import { check, isFromOneTo } from '../check.js';
import {
  checkField,
  type Field,
  type FieldShape,
  isWithin,
  kindOf,
  type Limits,
  labelsFor,
  limitsOf,
} from '../field.js';
import type { FieldOptions, Kind, Takes } from '../kind.js';

export type ListField = FieldOptions & {
  readonly kind: 'listOf';
  readonly item: FieldShape;
  readonly max?: number;
  readonly ordered?: boolean;
};

/** Sends at most `max` items (default 16), sorted and unique unless `ordered`. */
export function listOf<Value>(
  item: Field<Value>,
  options?: Omit<ListField, 'kind' | 'item'>,
): ListField & Takes<readonly Value[]> {
  return { ...options, kind: 'listOf', item };
}

const DEFAULT_MAX = 16;

/** The number of sequences, or of sets, with at most `max` items. */
function listsOf(items: bigint, max: bigint, ordered: boolean): bigint {
  let total = 1n;
  for (let length = 1n, ofLength = 1n; length <= max; length++) {
    ofLength = ordered ? ofLength * items : (ofLength * (items - length + 1n)) / length;
    total += ofLength;
  }
  return total;
}

export const listOfKind: Kind<ListField, { item: Limits; max: number; ordered: boolean }> = {
  options: ['item', 'max', 'ordered'],
  check({ item, max, ordered }, where) {
    checkField(item, `${where}: its item`);
    check(item.kind !== 'listOf' && item.kind !== 'stack', where, 'cannot be a list of lists');
    check(isFromOneTo(max ?? 1, 1024), where, 'needs a max from 1 to 1024');
    check(typeof (ordered ?? false) === 'boolean', where, 'needs true or false for ordered');
  },
  reduce({ item, max = DEFAULT_MAX, ordered }, list, tools) {
    if (!Array.isArray(list)) return undefined;
    const items = Array.from(list, (value) => kindOf(item).reduce(item, value, tools));
    if (items.includes(undefined)) return undefined;
    const values = items as (string | number | boolean)[];
    return (ordered ? values : [...new Set(values)].sort((a, b) => (a < b ? -1 : 1))).slice(0, max);
  },
  origin: 'free',
  example: ({ item }) => [kindOf(item).example(item)],
  describe: ({ item, max = DEFAULT_MAX, ordered }) =>
    `${ordered ? 'a sequence' : 'a set'} of at most ${max}, each ${kindOf(item).describe(item)}`,
  size({ item, max = DEFAULT_MAX, ordered = false }, nodeCodes) {
    const items = kindOf(item).size?.(item, nodeCodes);
    return items && listsOf(items, BigInt(max), ordered);
  },
  limits: {
    of: ({ item, max = DEFAULT_MAX, ordered = false }) => ({ item: limitsOf(item), max, ordered }),
    areWithin: ({ item, max, ordered }, agreed) =>
      max <= agreed.max && (agreed.ordered || !ordered) && isWithin(item, agreed.item),
    inWords({ item, max, ordered }) {
      const each = kindOf(item).limits?.inWords(item);
      return `a list of up to ${max}${ordered ? ' in order' : ''}${each ? `, each ${each}` : ''}`;
    },
  },
  labels: ({ item }) => kindOf(item).labels?.(item),
  labelsFor: ({ item }, sent) => (sent as Json[]).flatMap((value) => labelsFor(item, value)),
};
