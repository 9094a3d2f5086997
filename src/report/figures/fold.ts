// Folds the values that few installs reported into `rare`.

import { ensure } from '../../platform/maps.js';
import { Cell } from '../count/cell.js';
import { RARE } from '../count/labels.js';
import type { Column, Entry } from '../count/table.js';
import type { SchemaField } from '../schema.js';

/** Cells under a label. */
export type Labelled = readonly [label: string, cell: Cell];

/** An object with its keys in order, so that the order of the input does not show. Any key is safe. */
export function recordOf<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** How often some cells were reported, without weights. */
export const timesOf = (cells: readonly Cell[]): number => cells.reduce((sum, cell) => sum + cell.times, 0);

/** The cells of each label. */
export function byLabel(labelled: readonly Labelled[]): Map<string, Cell[]> {
  const all = new Map<string, Cell[]>();
  for (const [label, cell] of labelled) ensure(all, label, () => []).push(cell);
  return all;
}

/** The cells of each label that enough installs reported, and all others under `rare`. */
export function foldRare(labelled: readonly Labelled[]): Map<string, Cell[]> {
  const folded = new Map<string, Cell[]>();
  for (const [label, cells] of byLabel(labelled)) {
    const shown = ensure(folded, Cell.areCommon(cells) ? label : RARE, () => []);
    for (const cell of cells) shown.push(cell);
  }
  return folded;
}

/** The values that a reader knows a field to have, even without its declaration. */
const KNOWN_PAIRS = [
  ['true', 'false'],
  ['failed', 'cancelled'],
];

/**
 * Where one value alone is missing from a list that a reader knows, `rare` is that value, and its count follows from
 * the total too. So the smallest of the others joins it. The members of a list add up to no total, and need no cover.
 */
function coverLoneValue(folded: Map<string, Cell[]>, field: SchemaField | undefined): void {
  const hidden = folded.get(RARE);
  if (!hidden || Cell.areCommon(hidden)) return;
  const shown = [...folded].filter(([label]) => label !== RARE);
  const pair = KNOWN_PAIRS.find((labels) => shown.every(([label]) => labels.includes(label)));
  const missing = (field?.labels ?? pair ?? []).filter((label) => label !== 'other' && !folded.has(label));
  if (field?.labels && field.kind.isList) folded.delete(RARE);
  else if (missing.length === 1) {
    const [label = '', cells = []] =
      shown.sort(([a, ofA], [b, ofB]) => timesOf(ofA) - timesOf(ofB) || (a < b ? -1 : 1))[0] ?? [];
    folded.delete(label);
    folded.set(RARE, [...hidden, ...cells]);
  }
}

/** The cells of some columns of one field. If most of its values are sentences or IDs, the others are too. */
export function cellsOfColumns(columns: readonly Column[]): Labelled[] {
  const shown = columns.flatMap(({ cells }) => [...cells]);
  const withheld = columns.flatMap((column) => column.withheld ?? []);
  const isText =
    columns[0]?.treatment === 'unknown' &&
    Cell.areCommon(withheld) &&
    timesOf(withheld) > timesOf(shown.map(([, cell]) => cell));
  return [
    ...shown.map(([label, cell]): Labelled => [isText ? RARE : label, cell]),
    ...withheld.map((cell): Labelled => [RARE, cell]),
  ];
}

/** The cells of a field, over all the parts of an event. */
export function cellsOfField(entries: readonly Entry[], field: string): Labelled[] {
  return cellsOfColumns(entries.flatMap(({ columns }) => columns.get(field) ?? []));
}

/** A figure for each label that is shown. */
export function figuresOf<Figure>(
  labelled: readonly Labelled[],
  measure: (cells: readonly Cell[]) => Figure,
  field?: SchemaField,
): Record<string, Figure> {
  const folded = foldRare(labelled);
  coverLoneValue(folded, field);
  return recordOf([...folded].map(([label, cells]) => [label, measure(cells)]));
}
