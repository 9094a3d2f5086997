// Folds the values that few installs reported into `rare`.
import { Cell } from '../count/cell.js';
import { RARE } from '../count/labels.js';
import { ensure } from '../count/strata.js';
import type { Column, Entry } from '../count/table.js';

/** Cells under a label. */
export type Labelled = readonly [label: string, cell: Cell];

/** An object with its keys in order, so that the order of the input does not show. Any key is safe. */
export function recordOf<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The cells of each label that enough installs reported, and all others under `rare`. */
export function fold(labelled: readonly Labelled[]): Map<string, Cell[]> {
  const all = new Map<string, Cell[]>();
  for (const [label, cell] of labelled) ensure(all, label, () => []).push(cell);
  const folded = new Map<string, Cell[]>();
  for (const [label, cells] of all) {
    const shown = ensure(folded, Cell.areCommon(cells) ? label : RARE, () => []);
    for (const cell of cells) shown.push(cell);
  }
  return folded;
}

/** The cells of some columns of one field. If most of its values are sentences or IDs, the others are too. */
export function cellsOf(columns: readonly Column[]): Labelled[] {
  const shown = columns.flatMap(({ cells }) => [...cells]);
  const withheld = columns.flatMap((column) => column.withheld ?? []);
  const timesOf = (cells: Cell[]): number => cells.reduce((sum, cell) => sum + cell.times, 0);
  const isText =
    columns[0]?.reading === 'unknown' &&
    Cell.areCommon(withheld) &&
    timesOf(withheld) > timesOf(shown.map(([, cell]) => cell));
  return [
    ...shown.map(([label, cell]): Labelled => [isText ? RARE : label, cell]),
    ...withheld.map((cell): Labelled => [RARE, cell]),
  ];
}

/** The cells of a field, over all the parts of an event. */
export function cellsOfField(entries: readonly Entry[], field: string): Labelled[] {
  return cellsOf(entries.flatMap(({ columns }) => columns.get(field) ?? []));
}

/** A figure for each label that is shown. */
export function figuresOf<Figure>(
  labelled: readonly Labelled[],
  measure: (cells: readonly Cell[]) => Figure,
): Record<string, Figure> {
  return recordOf([...fold(labelled)].map(([label, cells]) => [label, measure(cells)]));
}
