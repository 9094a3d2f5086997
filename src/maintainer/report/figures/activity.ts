import { DAY_MS } from '../../../platform/time.js';
import { Cell } from '../count/cell.js';
import { DATES, type Installs, type Source } from '../count/installs.js';
import type { Column } from '../count/table.js';
import { cellsOf, figuresOf, recordOf } from './fold.js';

/** A number for each date or value. */
export type Numbers = Record<string, number>;

/** Active installs over time, counted in each way that the input allows. */
export type Active = Partial<Record<Source | 'heartbeats' | 'month', Numbers>>;

/** The senders of each value of each field of the context. */
export type Context = Partial<Record<Source, Record<string, Numbers>>>;

const SOURCES: readonly Source[] = ['ids', 'week', 'day'];

const timesOf = (cells: readonly Cell[]): number => cells.reduce((sum, cell) => sum + cell.times, 0);

/** Runs from the first common date to the last, so that one wrong clock cannot stretch it. */
function seriesOf(columns: readonly (Column | undefined)[], dateLength: number): Numbers {
  const days = columns.flatMap((column) => [...(column?.cells ?? [])]).filter(([day]) => /^\d+$/.test(day));
  const common = days.filter(([, cell]) => Cell.areCommon([cell])).map(([day]) => Number(day));
  const [first, last] = common.length > 0 ? [Math.min(...common), Math.max(...common)] : [0, Infinity];
  const series = new Map<string, number>();
  for (const [day, { times }] of days.filter(([each]) => Number(each) >= first && Number(each) <= last)) {
    const date = new Date(Number(day) * DAY_MS).toISOString().slice(0, dateLength);
    series.set(date, (series.get(date) ?? 0) + times);
  }
  return recordOf(series);
}

function withoutEmpty<Value extends object>(entries: [string, Value][]): Record<string, Value> {
  return Object.fromEntries(entries.filter(([, value]) => Object.keys(value).length > 0));
}

/** IDs are counted by the day, since over a longer span more of them rotate and would count twice. */
export function activeOf(installs: Installs): Active {
  const daily = (source: Source, name: string): Numbers => seriesOf([installs.columnsOf(source).get(name)], 10);
  const firsts = SOURCES.map((source) => installs.columnsOf(source).get(DATES.firstInMonth));
  return withoutEmpty([
    ...SOURCES.map((source): [string, Numbers] => [source, daily(source, DATES.active)]),
    ['heartbeats', daily('ids', DATES.heartbeats)],
    ['month', seriesOf(firsts, 7)],
  ]);
}

/** Versions, systems and the rest of the context. */
export function contextOf(installs: Installs): Context {
  const dates: string[] = Object.values(DATES);
  const fieldsOf = (source: Source): Record<string, Numbers> =>
    recordOf(
      [...installs.columnsOf(source)]
        .filter(([name]) => !dates.includes(name))
        .map(([name, column]) => [name, figuresOf(cellsOf([column]), timesOf)]),
    );
  return withoutEmpty(SOURCES.map((source) => [source, fieldsOf(source)]));
}
