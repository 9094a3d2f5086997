// Active installs over time, and their context over the whole span.

import { CONTEXT_KEYS, FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { dateOf } from '../read/timestamp.js';
import { fold, hasOneMissing, recordOf } from './fold.js';
import type { Usage } from './usage.js';

/** A number for each date or value. */
export type Numbers = Record<string, number>;

const SOURCES = ['ids', 'week', 'day'] as const;

/** Active installs over time, counted in each way that the input allows. */
export type Active = Partial<Record<(typeof SOURCES)[number] | 'idsByWeek' | 'heartbeats' | 'month', Numbers>>;

/** The IDs or summaries with each value of each field of the context. */
export type Context = Partial<Record<(typeof SOURCES)[number], Record<string, Numbers>>>;

function withoutEmpty<Value extends object>(entries: [string, Value][]): Record<string, Value> {
  return Object.fromEntries(entries.filter(([, value]) => Object.keys(value).length > 0));
}

/** The first day and the count of each period of a source. */
function countsIn({ periods }: Installs, source: Period['source']): [day: number, count: number][] {
  return [...periods].flatMap(([period, { count }]) =>
    period.firstDay !== undefined && period.source === source ? [[period.firstDay, count]] : [],
  );
}

/** IDs are counted by the day and the week. Over a longer span they rotate, and would count twice. */
export function activeOf(usage: Usage, dictionary: Dictionary, minInstalls: number): Active {
  function seriesOf(counts: readonly (readonly [number, number])[], dateLength = 10): Numbers {
    const series = new Map<string, number>();
    for (const [day, count] of counts) {
      const date = dateOf(day).slice(0, dateLength);
      series.set(date, (series.get(date) ?? 0) + count);
    }
    return recordOf([...series].filter(([, count]) => count >= minInstalls));
  }
  const daily = (days: Usage['days']): Numbers => seriesOf([...days].map(([day, { overall }]) => [day, overall.ids]));
  const firsts = usage.traits.of(dictionary.trait(FIRST_IN_MONTH, 'true'));
  return withoutEmpty([
    ['ids', daily(usage.days)],
    ['idsByWeek', seriesOf(countsIn(usage.active, 'ids'))],
    ['week', seriesOf(countsIn(usage.active, 'week'))],
    ['day', seriesOf(countsIn(usage.active, 'day'))],
    ['heartbeats', daily(usage.heartbeats)],
    ['month', seriesOf([...countsIn(firsts, 'week'), ...countsIn(firsts, 'day')], 7)],
  ]);
}

/** Versions, systems and the rest of the context. An ID counts under each value that it reported. */
export function contextOf(usage: Usage, { traitsByKey }: Dictionary): Context {
  function fieldsOf(source: Period['source']): Record<string, Numbers> {
    const periods = [...usage.active.periods.keys()].filter((period) => period.source === source);
    const sizeOf = (all: readonly Installs[]): number =>
      all.reduce((sum, each) => sum + (source === 'ids' ? each.overall.ids : each.sumOver(periods)), 0);
    const fields = CONTEXT_KEYS.map((key): [string, Numbers] => {
      const values = [...(traitsByKey.get(key) ?? [])].map(
        ([value, trait]) => [value, usage.traits.of(trait)] as const,
      );
      const folded = fold(
        values.filter(([, installs]) => sizeOf([installs]) > 0),
        {
          areCommon: (all) => Installs.areCommon(all, periods),
          sizeOf,
          ifFew: (shown) => (hasOneMissing(shown, undefined) ? 'cover' : 'omit'),
        },
      );
      return [key, recordOf([...folded].map(([value, all]) => [value, sizeOf(all)]))];
    });
    return recordOf(Object.entries(withoutEmpty(fields)));
  }
  return withoutEmpty(SOURCES.map((source) => [source, fieldsOf(source)]));
}
