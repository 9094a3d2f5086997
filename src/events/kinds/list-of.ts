// A list leaves most questions to the kind of its item.
import type { Json } from '../../platform/json.js';
import { check, checkField, isFromOneTo } from '../check.js';
import { ITEM_KINDS, type ItemShape } from '../item-kinds.js';
import type { FieldOptions, Kind, Takes } from '../kind.js';
import { type Limits, limitsOf } from '../limits.js';

export type ListField = FieldOptions & {
  readonly kind: 'listOf';
  readonly item: ItemShape;
  readonly max?: number;
  readonly ordered?: boolean;
};

/** Sends at most `max` items (default 16), sorted and unique unless `ordered`. */
export function listOf<Value>(
  item: { readonly kind: string } & Takes<Value>,
  options?: Omit<ListField, 'kind' | 'item'>,
): ListField & Takes<readonly Value[]> {
  return { ...options, kind: 'listOf', item: item as ItemShape };
}

const DEFAULT_MAX = 16;

const kindOf = ({ kind }: Limits): Kind<ItemShape> => ITEM_KINDS[kind as ItemShape['kind']];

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
    check(!['listOf', 'stack'].includes(item?.kind), where, 'cannot be a list of lists');
    checkField(item, ITEM_KINDS, `${where}: its item`);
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
  example: ({ item }) => [kindOf(item).example(item)],
  describe: ({ item, max = DEFAULT_MAX, ordered }) =>
    `up to ${max}${ordered ? ' in order' : ''}, each ${item.kind === 'oneOf' ? 'one of ' : ''}${kindOf(item).describe(item)}`,
  size({ item, max = DEFAULT_MAX, ordered = false }, nodeCodes) {
    const items = kindOf(item).size?.(item, nodeCodes);
    return items && listsOf(items, BigInt(max), ordered);
  },
  limits: {
    of: ({ item, max = DEFAULT_MAX, ordered = false }) => ({ item: limitsOf(kindOf(item), item), max, ordered }),
    inWords({ item, max, ordered }) {
      const each = kindOf(item).limits?.inWords(item);
      return `a list of up to ${max}${ordered ? ' in order' : ''}${each ? `, each ${each}` : ''}`;
    },
  },
  labels: ({ item }) => kindOf(item).labels?.(item),
  labelsFor: ({ item }, sent) =>
    (sent as Json[]).flatMap((value) => kindOf(item).labelsFor?.(item, value) ?? String(value)),
};
