// Defines the cell, one counter in an anonymous summary, and arithmetic on cells. No side effects.

import { asCount, type JsonObject, own, parseJson } from '../../platform/json.js';
import { kindOf } from '../kinds/index.js';
import type { EventSpec } from '../spec.js';

/**
 * Identifies one counter in a summary: an event's total, or one value (`label`) of one of its fields. `split` is the
 * value that the event's counts are grouped by, such as the command's name, or null.
 */
export type SummaryCell = readonly [event: string, split: string | null, field?: string, label?: string];

/** Maps each counter's key, as `keyOf` returns it, to its count. */
export type Counts = Readonly<Record<string, number>>;

/** Returns the string key under which a counter is stored. */
export const keyOf = (cell: SummaryCell): string => JSON.stringify(cell);

/**
 * Returns the counters that one event increments. Fields are counted separately, so combinations of values are not
 * kept.
 */
export function cellsOf(spec: EventSpec, properties: JsonObject): SummaryCell[] {
  const labelled: [field: string, label: string][] = [];
  let split: string | null = null;
  for (const [name, field] of Object.entries(spec.fields)) {
    const sent = own(properties, name);
    if (sent === undefined) continue;
    for (const label of kindOf(field).labelsFor?.(field, sent) ?? [String(sent)]) {
      if (name === spec.by) split = label;
      else labelled.push([name, label]);
    }
  }
  return [[spec.name, split], ...labelled.map(([field, label]): SummaryCell => [spec.name, split, field, label])];
}

/** Increments each of the given counters in `counts` by 1. */
export function addCells(counts: Record<string, number>, cells: readonly SummaryCell[]): void {
  for (const key of cells.map(keyOf)) counts[key] = asCount(counts[key]) + 1;
}

/** Returns the counts for a single event that increments the given counters. */
export function countsOfOne(cells: readonly SummaryCell[]): Counts {
  const counts = {};
  addCells(counts, cells);
  return counts;
}

/** Adds up several sets of counts, key by key. */
export function sumOf(parts: readonly Counts[]): Counts {
  const sum: Record<string, number> = {};
  for (const [key, count] of parts.flatMap(Object.entries)) sum[key] = asCount(sum[key]) + asCount(count);
  return sum;
}

/** A summary counter together with its count. */
export type CountedCell = readonly [cell: SummaryCell, count: number];

/** Parses the keys of `counts`, and returns each counter with its count. */
export function cellsIn(counts: Counts): CountedCell[] {
  return Object.entries(counts).flatMap(([key, count]) => {
    const cell: unknown = parseJson(key);
    return Array.isArray(cell) ? [[cell as unknown as SummaryCell, asCount(count)]] : [];
  });
}

/** Returns the number of captured events in `counts`, which is the sum of the events' totals. */
export function capturesIn(counts: Counts): number {
  let captures = 0;
  for (const [[, , field], count] of cellsIn(counts)) if (field === undefined) captures += count;
  return captures;
}
