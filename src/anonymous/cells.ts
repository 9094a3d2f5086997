// From the stored counts to those of a summary. Pure.

import type { Terms } from '../consent/terms.js';
import { type Catalog, WHERE } from '../declaration/spec.js';
import { type CountedCell, type Counts, cellsIn, keyOf, type SummaryCell } from '../declaration/summary/cells.js';
import { commonest, commonestFrames } from '../declaration/summary/frames.js';
import { countsKey } from '../declaration/summary/keys.js';
import { type Layout, layoutOf } from '../declaration/summary/layout.js';
import { asCount, type JsonObject, own } from '../platform/json.js';
import { ensure } from '../platform/maps.js';

export type Layouts = ReadonlyMap<string, Layout>;

/** The layout of each event that `permit` covers, in the declared order. */
export function permittedLayouts(catalog: Catalog, permit: Terms): Layouts {
  const layouts = new Map<string, Layout>();
  for (const spec of catalog.values()) {
    const permitted = own(permit.events, spec.name);
    if (permitted) layouts.set(spec.name, layoutOf(spec, permitted.fields));
  }
  return layouts;
}

/**
 * Counts, which another version of the host may have made, in the cells of this one. What was counted by a value
 * that this one lacks joins the rest of its event. An event that it does not declare, or may not send, is left out.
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

/** Every cell of the layouts, counted or not, in the declared order. */
export function everyCell(layouts: Layouts, counts: Counts): CountedCell[] {
  const cells = [...layouts].flatMap(([event, { splits, labels }]) =>
    splits.flatMap((split): SummaryCell[] => [
      [event, split],
      ...labels.flatMap(([field, all]) => all.map((label): SummaryCell => [event, split, field, label])),
    ]),
  );
  return cells.map((cell) => [cell, asCount(counts[keyOf(cell)])]);
}

/** The cells of the layouts that were counted, in the declared order. Of the labels that nobody declared, the commonest. */
export function usedCells(layouts: Layouts, counts: Counts, mayLeave: (frame: string) => boolean): CountedCell[] {
  const cells = cellsIn(counts).filter(([, count]) => count > 0);
  const isFrameOf = (event: string, field: string | undefined): boolean =>
    field === WHERE && layouts.get(event)?.hasFrames === true;
  const labelsWhere = (isWanted: (cell: SummaryCell) => boolean): [string, number][] =>
    cells.flatMap(([cell, count]) => (isWanted(cell) ? [[cell[3] ?? '', count] as [string, number]] : []));
  const countedFrames = labelsWhere(([event, , field, label = '']) => isFrameOf(event, field) && mayLeave(label));
  const frames = commonestFrames(countedFrames).sort();
  const events = [...layouts.keys()];

  /** The labels under which a field may be counted in this summary. */
  function labelsOf(event: string, field: string, declared: readonly string[] = []): readonly string[] {
    const open = layouts.get(event)?.openLabels.get(field);
    if (!open) return declared;
    const counted = labelsWhere(
      ([name, , of, label = '']) => name === event && of === field && open.pattern.test(label),
    );
    return commonest(counted, open.max).sort();
  }

  /** Its place among the events, their parts, the fields and the labels. It has none if any of those is -1. */
  function placeOf([event, split, field, label = '']: SummaryCell): number[] {
    const { splits = [], labels = [] } = layouts.get(event) ?? {};
    const ofTotal = [events.indexOf(event), splits.indexOf(split)];
    if (field === undefined) return [...ofTotal, 0, 0];
    if (isFrameOf(event, field)) return [...ofTotal, labels.length + 1, frames.indexOf(label)];
    const at = labels.findIndex(([name]) => name === field);
    return [...ofTotal, at + 1, labelsOf(event, field, labels[at]?.[1]).indexOf(label)];
  }
  return cells
    .map((cell) => ({ cell, place: placeOf(cell[0]) }))
    .filter(({ place }) => !place.includes(-1))
    .sort((a, b) => a.place.map((at, level) => at - (b.place[level] ?? 0)).find(Boolean) ?? 0)
    .map(({ cell }) => cell);
}

/** A summary's `counts`, in the order of the cells. */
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
