import { DATES, type Installs, SOURCES, type Source } from '../count/installs.js';
import type { Column } from '../count/table.js';
import { dateOf } from '../read/timestamp.js';
import { cellsOfColumns, figuresOf, recordOf, timesOf } from './fold.js';

/** A number for each date or value. */
export type Numbers = Record<string, number>;

/** Active installs over time, counted in each way that the input allows. */
export type Active = Partial<Record<Source | 'heartbeats' | 'month', Numbers>>;

/** The senders of each value of each field of the context. */
export type Context = Partial<Record<Source, Record<string, Numbers>>>;

/** The senders of each day or month, where there are enough. */
function seriesOf(columns: readonly (Column | undefined)[], dateLength: number, minInstalls: number): Numbers {
  const days = columns.flatMap((column) => [...(column?.cells ?? [])]).filter(([day]) => /^\d+$/.test(day));
  const series = new Map<string, number>();
  for (const [day, { times }] of days) {
    const date = dateOf(Number(day)).slice(0, dateLength);
    series.set(date, (series.get(date) ?? 0) + times);
  }
  return recordOf([...series].filter(([, count]) => count >= minInstalls));
}

function withoutEmpty<Value extends object>(entries: [string, Value][]): Record<string, Value> {
  return Object.fromEntries(entries.filter(([, value]) => Object.keys(value).length > 0));
}

/** IDs are counted by the day, since over a longer span more of them rotate and would count twice. */
export function activeOf(installs: Installs, minInstalls: number): Active {
  const daily = (source: Source, name: string): Numbers =>
    seriesOf([installs.columnsOf(source).get(name)], 10, minInstalls);
  const firsts = SOURCES.map((source) => installs.columnsOf(source).get(DATES.firstInMonth));
  return withoutEmpty([
    ...SOURCES.map((source): [string, Numbers] => [source, daily(source, DATES.active)]),
    ['heartbeats', daily('ids', DATES.heartbeats)],
    ['month', seriesOf(firsts, 7, minInstalls)],
  ]);
}

/** Versions, systems and the rest of the context. */
export function contextOf(installs: Installs): Context {
  const dates: string[] = Object.values(DATES);
  const fieldsOf = (source: Source): Record<string, Numbers> =>
    recordOf(
      [...installs.columnsOf(source)]
        .filter(([name]) => !dates.includes(name))
        .map(([name, column]) => [name, figuresOf(cellsOfColumns([column]), timesOf)]),
    );
  return withoutEmpty(SOURCES.map((source) => [source, fieldsOf(source)]));
}
