// Computes active installs over time, and their systems and runtimes over the whole date range.

import { CONTEXT_KEYS, FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { dateOf } from '../read/timestamp.js';
import { fold, hasOneMissing, recordOf } from './fold.js';
import type { Usage } from './usage.js';

/** A map from a date or a field's value to a number. */
export type Numbers = Record<string, number>;

const SOURCES = ['ids', 'week', 'day'] as const;

/** Active installs by date, with one series for each way of counting them: IDs, heartbeats or summaries. */
export type Active = Partial<Record<(typeof SOURCES)[number] | 'idsByWeek' | 'heartbeats' | 'month', Numbers>>;

/** The number of install IDs or summaries with each value of `os`, `arch` and the other properties of an install. */
export type Context = Partial<Record<(typeof SOURCES)[number], Record<string, Numbers>>>;

function withoutEmpty<Value extends object>(entries: [string, Value][]): Record<string, Value> {
  return Object.fromEntries(entries.filter(([, value]) => Object.keys(value).length > 0));
}

/** Returns the first day and the install count of each period, for one kind of data: IDs, weekly or daily summaries. */
function countsIn({ periods }: Installs, source: Period['source']): [day: number, count: number][] {
  return [...periods].flatMap(([period, { count }]) =>
    period.firstDay !== undefined && period.source === source ? [[period.firstDay, count]] : [],
  );
}

/**
 * Returns the active installs by date, omitting dates below `minInstalls`. IDs are counted only per day and week,
 * because they rotate and would be counted twice over longer spans.
 */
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

/**
 * Counts installs by version, operating system, runtime and similar properties. An ID counts once under each value that
 * it reported.
 */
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
