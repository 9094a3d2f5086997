import { countsKey, splitsOf } from '../../declaration/summary/keys.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { own } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import { Cell } from '../count/cell.js';
import { Durations } from '../count/durations.js';
import { RARE, RUN_EVENTS } from '../count/labels.js';
import type { Entry, Table } from '../count/table.js';
import { CRASH_SITE } from '../count/tally.js';
import type { Schema, SchemaEvent } from '../schema.js';
import type { Estimate, Estimator } from './estimate.js';
import { cellsOfField, figuresOf, type Labelled, recordOf } from './fold.js';

/** An estimate for each value. */
export type Values = Record<string, Estimate>;

/** The figures of an event in one unit. */
export interface EventCounts {
  readonly unit: 'runs' | 'installs';
  /** With the unit `installs`, an install counts once for each value of this field. */
  readonly by?: string;
  readonly total: Estimate;
  readonly fields: Record<string, Values>;
  /** For each duration that events gave. */
  readonly medianMs?: Record<string, number>;
  /** The innermost frames of its stacks. */
  readonly crashes?: Values;
}

/** The entries of each event. An undeclared `EVENT:VALUE` of a summary is an event, and is folded like a value. */
export function entriesOf(table: Table, declared: Schema | undefined): Map<string, Entry[]> {
  const events = new Map<string, Entry[]>();
  for (const [name, parts] of table.events) {
    const entries = [...parts.values()];
    const cells = entries.flatMap(({ total }) => total);
    const isSent = cells.some((cell) => [...cell.reports.keys()].some(({ kind }) => kind === 'sampled'));
    const [[event] = []] = splitsOf(name);
    const isFolded = !declared && !isSent && event !== undefined && !Cell.areCommon(cells);
    const shown = ensure(events, isFolded ? countsKey(event, RARE) : name, () => []);
    for (const entry of entries) shown.push(entry);
  }
  return events;
}

/** The cells of each field of an event, the one that it is counted `by` included. */
export function fieldsOf(
  entries: readonly Entry[],
  declared: SchemaEvent | undefined,
): { by: string | undefined; fields: Map<string, Labelled[]> } {
  const parts = entries.filter(({ part }) => part !== undefined);
  // A summary does not name the field that it counts an event by.
  const by = parts[0] && (declared?.by ?? COUNTED_BY.get(parts[0].event) ?? '(by)');
  const names = new Set(entries.flatMap(({ columns }) => [...columns.keys()]));
  const fields = new Map([...names].map((name) => [name, cellsOfField(entries, name)]));
  if (by) fields.set(by, [...(fields.get(by) ?? []), ...parts.map(({ part = '', total }): Labelled => [part, total])]);
  return { by, fields };
}

/** The figures of one event. */
export function eventCountsOf(
  entries: readonly Entry[],
  unit: EventCounts['unit'],
  estimate: Estimator,
  declared: SchemaEvent | undefined,
): EventCounts {
  const { by, fields } = fieldsOf(entries, declared);
  const crashes = fields.get(CRASH_SITE);
  fields.delete(CRASH_SITE);
  const medians = [...fields.keys()].flatMap((name) => {
    const median = Durations.medianOf(entries.flatMap(({ columns }) => columns.get(name)?.durations ?? []));
    return median === undefined ? [] : [[name, median] as const];
  });
  // Commands that few installs ran have been left out already.
  const isCommand = (name: string): boolean => name === 'command' && RUN_EVENTS.includes(entries[0]?.event ?? '');
  const valuesOf = (name: string, cells: Labelled[]): Values =>
    figuresOf(cells, estimate, isCommand(name) ? undefined : own(declared?.fields, name));
  return {
    unit,
    ...(by && unit === 'installs' && { by }),
    total: estimate(entries.map(({ total }) => total)),
    fields: recordOf(
      [...fields].filter(([, cells]) => cells.length > 0).map(([name, cells]) => [name, valuesOf(name, cells)]),
    ),
    ...(medians.length > 0 && { medianMs: recordOf(medians) }),
    ...(crashes && { crashes: figuresOf(crashes, estimate) }),
  };
}
