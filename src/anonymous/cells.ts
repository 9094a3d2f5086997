// Turns the counts stored on disk into the `counts` property of a summary. A cell is one counter: an event's total, or
// one value of one of its fields. These functions have no side effects.

import type { Terms } from '../consent/terms.js';
import { type Catalog, WHERE } from '../declaration/spec.js';
import { type CountedCell, type Counts, cellsIn, keyOf, type SummaryCell } from '../declaration/summary/cells.js';
import { commonest, commonestFrames } from '../declaration/summary/frames.js';
import { countsKey } from '../declaration/summary/keys.js';
import { type Layout, layoutOf } from '../declaration/summary/layout.js';
import { asCount, type JsonObject, own } from '../platform/json.js';
import { ensure } from '../platform/maps.js';

/** For each event name, the fields and values that a summary can count. */
export type Layouts = ReadonlyMap<string, Layout>;

/** Returns the fields and values that a summary can count, for each event that the user's consent (`permit`) covers. */
export function permittedLayouts(catalog: Catalog, permit: Terms): Layouts {
  const layouts = new Map<string, Layout>();
  for (const spec of catalog.values()) {
    const permitted = own(permit.events, spec.name);
    if (permitted) layouts.set(spec.name, layoutOf(spec, permitted.fields));
  }
  return layouts;
}

/**
 * Maps stored counts, which another version of the tool may have written, onto the counters of this version. An event's
 * counts can be broken down by one field: values of it that are no longer declared go to a catch-all counter. Events
 * that are undeclared or lack consent are dropped.
 */
export function regroup(layouts: Layouts, counts: Counts): Counts {
  const result: Record<string, number> = {};
  for (const [[event, split, ...rest], count] of cellsIn(counts)) {
    const place = [split, null, 'other'].find((candidate) => layouts.get(event)?.splits.includes(candidate));
    if (place === undefined) continue;
    const key = keyOf([event, place, ...rest]);
    result[key] = (result[key] ?? 0) + count;
  }
  return result;
}

/** Returns every counter that a summary can hold, in the order declared, with its count even if that is zero. */
export function everyCell(layouts: Layouts, counts: Counts): CountedCell[] {
  const cells = [...layouts].flatMap(([event, { splits, labels }]) =>
    splits.flatMap((split): SummaryCell[] => [
      [event, split],
      ...labels.flatMap(([field, all]) => all.map((label): SummaryCell => [event, split, field, label])),
    ]),
  );
  return cells.map((cell) => [cell, asCount(counts[keyOf(cell)])]);
}

/**
 * Returns the summary's counters that are above zero, in the order declared. For values that cannot be declared in
 * advance (stack frames and versions), only the most frequent are kept.
 */
export function usedCells(layouts: Layouts, counts: Counts, maySend: (frame: string) => boolean): CountedCell[] {
  const cells = cellsIn(counts).filter(([, count]) => count > 0);
  const isFrameOf = (event: string, field: string | undefined): boolean =>
    field === WHERE && layouts.get(event)?.hasFrames === true;
  const labelsWhere = (isWanted: (cell: SummaryCell) => boolean): [string, number][] =>
    cells.flatMap(([cell, count]) => (isWanted(cell) ? [[cell[3] ?? '', count] as [string, number]] : []));
  const countedFrames = labelsWhere(([event, , field, label = '']) => isFrameOf(event, field) && maySend(label));
  const frames = commonestFrames(countedFrames).sort();
  const events = [...layouts.keys()];

  /** Returns the values of a field that this summary may list: the declared values, or the most frequent versions. */
  function labelsOf(event: string, field: string, declared: readonly string[] = []): readonly string[] {
    const open = layouts.get(event)?.openLabels.get(field);
    if (!open) return declared;
    const counted = labelsWhere(
      ([name, , of, label = '']) => name === event && of === field && open.pattern.test(label),
    );
    return commonest(counted, open.max).sort();
  }

  /**
   * Returns a counter's sort key: the indexes of its event, the value that the event is grouped by, its field and its
   * value. An index of -1 means that the counter does not belong in the summary.
   */
  function sortKeyOf([event, split, field, label = '']: SummaryCell): number[] {
    const { splits = [], labels = [] } = layouts.get(event) ?? {};
    const ofTotal = [events.indexOf(event), splits.indexOf(split)];
    if (field === undefined) return [...ofTotal, 0, 0];
    if (isFrameOf(event, field)) return [...ofTotal, labels.length + 1, frames.indexOf(label)];
    const at = labels.findIndex(([name]) => name === field);
    return [...ofTotal, at + 1, labelsOf(event, field, labels[at]?.[1]).indexOf(label)];
  }
  return cells
    .map((cell) => ({ cell, place: sortKeyOf(cell[0]) }))
    .filter(({ place }) => !place.includes(-1))
    .sort((a, b) => a.place.map((at, level) => at - (b.place[level] ?? 0)).find(Boolean) ?? 0)
    .map(({ cell }) => cell);
}

/**
 * Builds a summary's `counts` object, `{ EVENT: { total, fields } }`, from a list of counters and keeps their order.
 */
export function countsOf(cells: readonly CountedCell[]): JsonObject {
  type Entry = { total?: number; fields: Map<string, [string, number][]> };
  const entries = new Map<string, Entry>();
  for (const [[event, split, field, label = ''], count] of cells.filter(([, count]) => count > 0)) {
    const entry = ensure(entries, countsKey(event, split), (): Entry => ({ fields: new Map() }));
    if (field === undefined) entry.total = count;
    else ensure(entry.fields, field, () => []).push([label, count]);
  }
  return Object.fromEntries(
    [...entries].map(([key, { total, fields }]) => {
      const plain = Object.fromEntries([...fields].map(([field, labels]) => [field, Object.fromEntries(labels)]));
      return [key, { ...(total && { total }), fields: plain }];
    }),
  );
}
