// Folds the values that few installs reported into `rare`.
import { ensure } from '../../platform/maps.js';
import type { Column } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import type { SchemaField } from '../schema.js';
import { areCommon, type Count, timesOf } from './count.js';
import type { Totals } from './totals.js';

/** A count under a label. */
export type Labelled = readonly [label: string, count: Count];

/** An object with its keys in order, so that the order of the input does not show. Any key is safe. */
export function recordOf<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The values that a reader knows a field to have, even without its declaration. */
const KNOWN_PAIRS = [
  ['true', 'false'],
  ['failed', 'cancelled'],
];

/** True if a reader could name the hidden value of a field, since it is the only one that is not `shown`. */
export function hasOneMissing(shown: readonly string[], field: SchemaField | undefined): boolean {
  const pair = KNOWN_PAIRS.find((labels) => shown.every((label) => labels.includes(label)));
  return (field?.labels ?? pair ?? []).filter((label) => label !== 'other' && !shown.includes(label)).length === 1;
}

/** How the values of one field are folded. */
export interface Folding<Thing> {
  areCommon(things: readonly Thing[]): boolean;
  sizeOf(things: readonly Thing[]): number;
  /**
   * What becomes of the hidden values if too few installs had any of them: they are shown as `rare` all the same, they
   * are omitted, or the smallest shown value joins them, so that their number does not follow from the total.
   */
  ifFew(shown: readonly string[]): 'keep' | 'omit' | 'cover';
}

/** The things of each label that enough installs reported, and all others under `rare`. */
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

/** A figure for each label that is shown. The members of a list add up to no total, and so need no cover. */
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

/** The counts of some cells by their labels. */
export function labelledIn(cells: Column['cells'], totals: Totals): Labelled[] {
  return [...cells].flatMap(([label, cell]) => totals.of([cell]).map((count): Labelled => [label, count]));
}

/** True if most values of an undeclared field are text or IDs, so that the others must be taken for such too. */
export function isText(columns: readonly Column[], totals: Totals): boolean {
  const unfit = totals.of(columns.map(({ others }) => others.unfit));
  const fit = totals.of(columns.flatMap(({ cells }) => [...cells.values()]));
  return columns[0]?.treatment === 'unknown' && areCommon(unfit) && timesOf(unfit) > timesOf(fit);
}

/** The counts of some columns of one field. */
export function countsOfColumns(columns: readonly Column[], totals: Totals): Labelled[] {
  const fit = columns.flatMap(({ cells }) => labelledIn(cells, totals));
  const unfit = totals.of(columns.map(({ others }) => others.unfit));
  const asRare = (count: Count): Labelled => [RARE, count];
  return [...(isText(columns, totals) ? fit.map(([, count]) => asRare(count)) : fit), ...unfit.map(asRare)];
}
