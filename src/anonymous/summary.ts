// How counts become a summary. Pure: the randomness is handed in.

import type { Terms } from '../consent/terms.js';
import { type Catalog, SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { type Counts, cellsIn, keyOf, type SummaryCell } from '../declaration/summary/cells.js';
import { ageAt, minorOf } from '../declaration/summary/context.js';
import { countsKey } from '../declaration/summary/keys.js';
import { type Layout, layoutOf } from '../declaration/summary/layout.js';
import { asCount, type JsonObject, own } from '../platform/json.js';
import { DAY_MS, toMinute } from '../platform/time.js';
import type { Totals } from './counts.js';
import { type Every, lengthOf, openPeriod, periodAt } from './periods.js';

/** What a host makes its summaries by. */
export interface Recipe {
  readonly catalog: Catalog;
  readonly version: string;
  readonly runtime: readonly [name: string, major: number];
  readonly every: Every;
  readonly epsilon: number | undefined;
}

/** The layout of each event that `permit` covers, in the declared order. */
export function permittedLayouts(catalog: Catalog, permit: Terms): Map<string, Layout> {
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
export function regroup(layouts: ReadonlyMap<string, Layout>, counts: Counts): Counts {
  const result: Record<string, number> = {};
  for (const [[event, split, ...rest], count] of cellsIn(counts)) {
    const place = [split, null, 'other'].find((candidate) => layouts.get(event)?.splits.includes(candidate));
    if (place === undefined) continue;
    const key = keyOf([event, place, ...rest]);
    result[key] = (result[key] ?? 0) + count;
  }
  return result;
}

/** A summary's `counts`: every cell of the layouts through `blur`. The order is the declared one, which tells nothing. */
export function countsOf(
  layouts: ReadonlyMap<string, Layout>,
  counts: Counts,
  blur: (count: number, cell: SummaryCell) => number,
): JsonObject {
  const read = (cell: SummaryCell): number => blur(asCount(counts[keyOf(cell)]), cell);
  const entries: [string, JsonObject][] = [];
  for (const [event, { splits, labels }] of layouts) {
    for (const split of splits) {
      const total = read([event, split]);
      const fields: JsonObject = {};
      for (const [field, all] of labels) {
        const used = all.map((label) => [label, read([event, split, field, label])] as const).filter(([, n]) => n > 0);
        if (used.length > 0) fields[field] = Object.fromEntries(used);
      }
      if (total > 0) entries.push([countsKey(event, split), { total, fields }]);
      else if (Object.keys(fields).length > 0) entries.push([countsKey(event, split), { fields }]);
    }
  }
  return Object.fromEntries(entries);
}

/** The version that made most of the counts. The one that runs stands in if none is known. */
function mainVersion({ versions = {} }: Totals, running: string, isWhole: boolean): string {
  const captures = new Map<string, number>();
  for (const [version, count] of [[running, 0] as const, ...Object.entries(versions)]) {
    const name = isWhole ? version : minorOf(version);
    captures.set(name, (captures.get(name) ?? 0) + asCount(count));
  }
  const most = Math.max(...captures.values());
  return [...captures].findLast(([, count]) => count === most)?.[0] ?? 'other';
}

/** The summary of the open period, around its finished `counts`, with the context that the permit covers. */
export function summaryOf(
  recipe: Recipe,
  totals: Totals,
  { context = [] }: Terms,
  counts: JsonObject,
  newId: () => string,
): TelemetryEvent {
  const period = lengthOf(totals, recipe.every);
  const [start] = openPeriod(totals, recipe.every);
  const monthOf = (time: number): string => toMinute(time).slice(0, 7);
  const days = (start - periodAt(totals.firstUse, period)[0]) / DAY_MS;
  const properties: JsonObject = {
    period,
    install_age: ageAt(days),
    first_in_month: !totals.summarised.some(([from]) => monthOf(from) === monthOf(start)),
    app_version: mainVersion(totals, recipe.version, context.includes('patch')),
    os: process.platform,
    counts,
  };
  if (context.includes('arch')) properties.arch = process.arch;
  if (context.includes('runtime')) [properties.runtime, properties.runtime_major] = recipe.runtime;
  if (recipe.epsilon !== undefined) properties.epsilon = recipe.epsilon;
  return { event: SUMMARY, uuid: newId(), timestamp: toMinute(start), distinct_id: newId(), properties };
}
