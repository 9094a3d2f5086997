import { partsOfLabel } from '../../declaration/flags.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { own } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import type { Column, Entry } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import type { SchemaEvent } from '../schema.js';
import { areCommon, type Count, Durations, timesOf } from './count.js';
import type { Estimate, Estimator } from './estimate.js';
import { countsOfColumns, figuresOf, fold, type Labelled, labelledIn, recordOf } from './fold.js';
import type { Totals } from './totals.js';

/** An estimate for each value of a field. */
export type Values = Record<string, Estimate>;

/** The figures of one event, counted in runs or, for summaries with differential privacy noise, in installs. */
export interface EventCounts {
  readonly unit: 'runs' | 'installs';
  /**
   * The field for each of whose values the event is counted separately, such as `command`. With the unit `installs`, an
   * install counts once for each value.
   */
  readonly by?: string;
  readonly total: Estimate;
  readonly fields: Record<string, Values>;
  /** The median of each duration field. Only single events provide it. */
  readonly medianMs?: Record<string, number>;
  /** How often each stack frame was the innermost one in the tool's own code. */
  readonly crashes?: Values;
}

/** Groups the fields of several kinds of event by name, such as the `flags` field of every command. */
export function columnsOf(entries: readonly Entry[]): Map<string, Column[]> {
  const fields = new Map<string, Column[]>();
  for (const { columns } of entries)
    for (const [field, column] of columns) ensure(fields, field, () => []).push(column);
  return fields;
}

/** Returns the median of a duration field, or `undefined` if too few installs reported it. */
export function medianIn(columns: readonly Column[], { durations }: Totals): number | undefined {
  return Durations.medianOf(columns.flatMap((column) => durations.get(column) ?? []));
}

/**
 * Estimates the count of each `flag=value`. Values that too few installs used are pooled flag by flag, because one
 * flag's values add up to its runs and subtraction could reveal them.
 */
function flagValuesOf(labelled: readonly Labelled[], estimate: Estimator): Values {
  const byFlag = new Map<string, Labelled[]>();
  for (const each of labelled) ensure(byFlag, partsOfLabel(each[0])[0] ?? '', () => []).push(each);
  const folded = [...byFlag.values()].flatMap((some) => [
    ...fold<Count>(some, { areCommon, sizeOf: timesOf, ifFew: () => 'cover' }),
  ]);
  const rare = folded.flatMap(([label, counts]) => (label === RARE ? counts : []));
  const shown = [...folded.filter(([label]) => label !== RARE), ...(rare.length > 0 ? [[RARE, rare] as const] : [])];
  return recordOf(shown.map(([label, counts]) => [label, estimate(counts)]));
}

const hasAny = (record: object): boolean => Object.keys(record).length > 0;

/**
 * Computes the total and the per-field figures of one event. Either all of `entries` or none may come from summaries
 * with differential privacy noise.
 */
export function eventCountsOf(
  entries: readonly Entry[],
  totals: Totals,
  estimate: Estimator,
  declared: SchemaEvent | undefined,
): EventCounts {
  const columns = columnsOf(entries);
  const counts = new Map([...columns].map(([field, all]) => [field, countsOfColumns(all, totals)]));
  const parts = entries.flatMap(({ part, total }) =>
    part === undefined ? [] : totals.of([total]).map((count): Labelled => [part, count]),
  );
  const { event = '', isNoisy } = entries[0] ?? {};
  // A summary's key `EVENT:VALUE` does not name the value's field. `(by)` is a placeholder for that name if the tool's
  // telemetry schema does not give it either.
  const by = parts.length > 0 ? (declared?.by ?? COUNTED_BY.get(event) ?? '(by)') : undefined;
  if (by) counts.set(by, [...(counts.get(by) ?? []), ...parts]);
  const fields = [...counts].map(([field, labelled]): [string, Values] => {
    const isList = columns.get(field)?.some((column) => column.isList);
    if (field === 'flag_values') return [field, flagValuesOf(labelled, estimate)];
    return [field, figuresOf(labelled, estimate, { isList, declared: own(declared?.fields, field) })];
  });
  const medians = [...columns].flatMap(([field, all]) => {
    const median = medianIn(all, totals);
    return median === undefined ? [] : [[field, median] as const];
  });
  const sites = [...columns.values()].flat().flatMap((column) => labelledIn(column.sites, totals));
  const crashes = figuresOf(sites, estimate, { isList: true });
  return {
    unit: isNoisy ? 'installs' : 'runs',
    ...(by && isNoisy && { by }),
    total: estimate(totals.of(entries.map(({ total }) => total))),
    fields: recordOf(fields.filter(([, values]) => hasAny(values))),
    ...(medians.length > 0 && { medianMs: recordOf(medians) }),
    ...(hasAny(crashes) && { crashes }),
  };
}
