// What is counted. Pure.

import { asCount, type JsonObject, own, parseJson } from '../../platform/json.js';
import { kindOf } from '../kinds/index.js';
import type { EventSpec } from '../spec.js';

/** An event, or one label of one of its fields. `split` is the value of its `by` field, if any. */
export type SummaryCell = readonly [event: string, split: string | null, field?: string, label?: string];

/** A count for each cell, under `keyOf` it. */
export type Counts = Readonly<Record<string, number>>;

export const keyOf = (cell: SummaryCell): string => JSON.stringify(cell);

/** The cells that one event adds to. Each field stands alone, so no combination of values is kept. */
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

/** Adds 1 to each of these cells. */
export function addCells(counts: Record<string, number>, cells: readonly SummaryCell[]): void {
  for (const key of cells.map(keyOf)) counts[key] = asCount(counts[key]) + 1;
}

/** The counts of one event that has these cells. */
export function countsOfOne(cells: readonly SummaryCell[]): Counts {
  const counts = {};
  addCells(counts, cells);
  return counts;
}

/** Several counts, added cell by cell. */
export function sumOf(parts: readonly Counts[]): Counts {
  const sum: Record<string, number> = {};
  for (const [key, count] of parts.flatMap(Object.entries)) sum[key] = asCount(sum[key]) + asCount(count);
  return sum;
}

export type CountedCell = readonly [cell: SummaryCell, count: number];

/** The cells of `counts`, each with its count. */
export function cellsIn(counts: Counts): CountedCell[] {
  return Object.entries(counts).flatMap(([key, count]) => {
    const cell: unknown = parseJson(key);
    return Array.isArray(cell) ? [[cell as unknown as SummaryCell, asCount(count)]] : [];
  });
}

/** How many captures `counts` holds. */
export function capturesIn(counts: Counts): number {
  let captures = 0;
  for (const [[, , field], count] of cellsIn(counts)) if (field === undefined) captures += count;
  return captures;
}
