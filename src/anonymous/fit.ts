// Trims a summary that would exceed the size limit. These functions have no side effects.

import type { CountedCell, SummaryCell } from '../declaration/summary/cells.js';
import { countsKey } from '../declaration/summary/keys.js';
import { MAX_COUNTS_BYTES } from '../declaration/summary/layout.js';
import type { Layouts } from './cells.js';

const bytesOf = (text: string): number => Buffer.byteLength(JSON.stringify(text));
const ENTRY_BYTES = ':{"total":,"fields":{}},'.length;

/**
 * Returns a counter's priority in a full summary: totals first, then `outcome` (failed or cancelled), then the rest.
 */
const rankOf = ([, , field]: SummaryCell): number => (field === undefined ? 0 : field === 'outcome' ? 1 : 2);

/**
 * Returns the counters that fit the summary's size limit, in their original order. The rarest field values are dropped
 * first. If even the totals (such as one for each command) do not fit, the rarest are merged into a catch-all total.
 */
export function fitToSizeLimit(layouts: Layouts, cells: readonly CountedCell[]): CountedCell[] {
  const restOf = (event: string): string | null => (layouts.get(event)?.splits.includes(null) ? null : 'other');
  const splitEvents = [...layouts].filter(([, { splits }]) => splits.length > 1).map(([event]) => event);
  let bytesLeft = MAX_COUNTS_BYTES - splitEvents.reduce((sum, event) => sum + bytesOf(event) + 2 * ENTRY_BYTES, 0);
  const kept = new Set<SummaryCell>();
  const openFields = new Set<string>();
  const rests = new Map<string, number>();

  for (const [cell, count] of cells.toSorted(([a, m], [b, n]) => rankOf(a) - rankOf(b) || n - m)) {
    const [event, split, field, label = ''] = cell;
    const fieldKey = JSON.stringify([event, split, field]);
    // Reserve digits for twice the count, because rounding to a power of two can double it.
    let bytes = String(2 * count).length;
    if (field === undefined) bytes += bytesOf(countsKey(event, split)) + ENTRY_BYTES;
    else bytes += bytesOf(label) + ':,'.length + (openFields.has(fieldKey) ? 0 : bytesOf(field) + ':{}'.length);
    bytesLeft -= bytes;
    openFields.add(fieldKey);
    if (bytesLeft >= 0) kept.add(cell);
    else if (field === undefined && splitEvents.includes(event)) rests.set(event, (rests.get(event) ?? 0) + count);
  }

  const result = cells.filter(([cell]) => kept.has(cell));
  for (const [event, count] of rests) {
    const at = result.findIndex(([[name, split]]) => name === event && split === restOf(event));
    result[at < 0 ? result.length : at] = [[event, restOf(event)], count + (result[at]?.[1] ?? 0)];
  }
  return result;
}
