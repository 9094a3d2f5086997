// What a summary leaves out when all that was counted would pass its limit. Pure.

import type { CountedCell, SummaryCell } from '../declaration/summary/cells.js';
import { countsKey } from '../declaration/summary/keys.js';
import { MAX_COUNTS_BYTES } from '../declaration/summary/layout.js';
import type { Layouts } from './cells.js';

const bytesOf = (text: string): number => Buffer.byteLength(JSON.stringify(text));
const ENTRY_BYTES = ':{"total":,"fields":{}},'.length;

/** Totals come first, and then what tells a failure from a cancelled run. */
const rankOf = ([, , field]: SummaryCell): number => (field === undefined ? 0 : field === 'outcome' ? 1 : 2);

/**
 * As many of `cells` as fit, in their order: the rarest details go. If even the totals are too many, the rarest join
 * the rest of their event.
 */
export function fitted(layouts: Layouts, cells: readonly CountedCell[]): CountedCell[] {
  const restOf = (event: string): string | null => (layouts.get(event)?.splits.includes(null) ? null : 'other');
  const splitEvents = [...layouts].filter(([, { splits }]) => splits.length > 1).map(([event]) => event);
  let room = MAX_COUNTS_BYTES - splitEvents.reduce((sum, event) => sum + bytesOf(event) + 2 * ENTRY_BYTES, 0);
  const kept = new Set<SummaryCell>();
  const openFields = new Set<string>();
  const rests = new Map<string, number>();

  for (const [cell, count] of cells.toSorted(([a, m], [b, n]) => rankOf(a) - rankOf(b) || n - m)) {
    const [event, split, field, label = ''] = cell;
    const fieldKey = JSON.stringify([event, split, field]);
    // Rounding can double a count.
    let bytes = String(2 * count).length;
    if (field === undefined) bytes += bytesOf(countsKey(event, split)) + ENTRY_BYTES;
    else bytes += bytesOf(label) + ':,'.length + (openFields.has(fieldKey) ? 0 : bytesOf(field) + ':{}'.length);
    room -= bytes;
    openFields.add(fieldKey);
    if (room >= 0) kept.add(cell);
    else if (field === undefined && splitEvents.includes(event)) rests.set(event, (rests.get(event) ?? 0) + count);
  }

  const result = cells.filter(([cell]) => kept.has(cell));
  for (const [event, count] of rests) {
    const at = result.findIndex(([[name, split]]) => name === event && split === restOf(event));
    result[at < 0 ? result.length : at] = [[event, restOf(event)], count + (result[at]?.[1] ?? 0)];
  }
  return result;
}
