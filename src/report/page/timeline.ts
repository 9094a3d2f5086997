// Where dates lie in a chart.
import { DAY_MS } from '../../platform/time.js';

export interface Timeline {
  /** How many periods it has, with or without data. */
  readonly places: number;
  placeOf(date: string): number;
  /** The dates at its two ends, or its only one. */
  readonly ends: readonly string[];
}

const daysBetween = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY_MS;

/** Periods of `days` days, from the first of `dates` to the last, or on to the last that is over with the day `until`. */
export function timelineOf(dates: readonly string[], days: number, until: string | undefined): Timeline {
  const [first = '', last = ''] = [dates[0], dates.at(-1)];
  const placeOf = (date: string): number => Math.round(daysBetween(first, date) / days);
  const toUntil = until === undefined ? 0 : Math.floor((daysBetween(first, until) + 1) / days);
  const places = Math.max(placeOf(last) + 1, toUntil);
  const end = places > placeOf(last) + 1 ? (until ?? last) : last;
  return { places, placeOf, ends: [...new Set([first, end.slice(0, first.length)])] };
}
