// Merges the values that too few installs reported into one `rare` group.
import { ensure } from '../../platform/maps.js';
import type { Column } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import type { SchemaField } from '../schema.js';
import { areCommon, type Count, timesOf } from './count.js';
import type { Totals } from './totals.js';

/** A count, paired with the label that it is shown under. */
export type Labelled = readonly [label: string, count: Count];

/**
 * Builds an object with sorted keys, so that the output does not reveal the input's order. Keys such as `__proto__` are
 * safe.
 */
export function recordOf<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Two-value fields whose possible values a reader of the report knows even without the tool's telemetry schema. */
const KNOWN_PAIRS = [
  ['true', 'false'],
  ['failed', 'cancelled'],
];

/**
 * Returns true if exactly one of a field's known values is not `shown`, so that a reader could name it by elimination.
 */
export function hasOneMissing(shown: readonly string[], field: SchemaField | undefined): boolean {
  const pair = KNOWN_PAIRS.find((labels) => shown.every((label) => labels.includes(label)));
  return (field?.labels ?? pair ?? []).filter((label) => label !== 'other' && !shown.includes(label)).length === 1;
}

/** The rules for pooling the values of a field that too few installs reported into one group, shown as `rare`. */
export interface Folding<Thing> {
  areCommon(things: readonly Thing[]): boolean;
  sizeOf(things: readonly Thing[]): number;
  /**
   * Chooses what to do if the values that too few installs reported stay below the privacy threshold even when pooled.
   * `keep` shows the pool, `omit` drops it, and `cover` adds the smallest shown value to it, so that subtraction cannot
   * reveal their count (complementary suppression).
   */
  ifFew(shown: readonly string[]): 'keep' | 'omit' | 'cover';
}

/** Groups items by label, and merges the labels that too few installs reported under `rare`. */
export function fold<Thing>(
  labelled: readonly (readonly [string, Thing])[],
  how: Folding<Thing>,
): Map<string, Thing[]> {
  const all = new Map<string, Thing[]>();
  for (const [label, thing] of labelled) ensure(all, label, () => []).push(thing);
  const shown = new Map([...all].filter(([label, things]) => label !== RARE && how.areCommon(things)));
  const hidden = [...all].flatMap(([label, things]) => (shown.has(label) ? [] : things));
  if (hidden.length === 0) return shown;
  if (how.areCommon(hidden)) return shown.set(RARE, hidden);
  const action = how.ifFew([...shown.keys()]);
  const [smallest] = [...shown].sort(([a, ofA], [b, ofB]) => how.sizeOf(ofA) - how.sizeOf(ofB) || (a < b ? -1 : 1));
  if (!smallest || action === 'omit') return shown;
  if (action === 'cover') shown.delete(smallest[0]);
  return shown.set(RARE, action === 'cover' ? [...hidden, ...smallest[1]] : hidden);
}

/**
 * Computes a figure for each value of a field, after pooling those that too few installs reported as `rare`. Such items
 * of a list are simply omitted, because a list has no total to subtract from.
 */
export function figuresOf<Figure>(
  labelled: readonly Labelled[],
  measure: (counts: readonly Count[]) => Figure,
  { isList, declared }: Partial<Pick<Column, 'isList' | 'declared'>> = {},
): Record<string, Figure> {
  function ifFew(shown: readonly string[]): 'keep' | 'omit' | 'cover' {
    if (isList) return 'omit';
    return declared?.kind.labelsAre === 'choices' || hasOneMissing(shown, declared) ? 'cover' : 'keep';
  }
  const folded = fold<Count>(labelled, { areCommon, sizeOf: timesOf, ifFew });
  return recordOf([...folded].map(([label, counts]) => [label, measure(counts)]));
}

/** Returns each reported value of a field, paired with its count. */
export function labelledIn(cells: Column['cells'], totals: Totals): Labelled[] {
  return [...cells].flatMap(([label, cell]) => totals.of([cell]).map((count): Labelled => [label, count]));
}

/**
 * Returns true if most values of an undeclared field look like free text or IDs. Its other values are then treated as
 * text too.
 */
export function isText(columns: readonly Column[], totals: Totals): boolean {
  const unfit = totals.of(columns.map(({ others }) => others.unfit));
  const fit = totals.of(columns.flatMap(({ cells }) => [...cells.values()]));
  return columns[0]?.treatment === 'unknown' && areCommon(unfit) && timesOf(unfit) > timesOf(fit);
}

/** Returns each value of one field with its count. Values that look like free text or IDs are replaced by `rare`. */
export function countsOfColumns(columns: readonly Column[], totals: Totals): Labelled[] {
  const fit = columns.flatMap(({ cells }) => labelledIn(cells, totals));
  const unfit = totals.of(columns.map(({ others }) => others.unfit));
  const asRare = (count: Count): Labelled => [RARE, count];
  return [...(isText(columns, totals) ? fit.map(([, count]) => asRare(count)) : fit), ...unfit.map(asRare)];
}
