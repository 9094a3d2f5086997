// Maps dates to positions on a chart's time axis.
import { DAY_MS } from '../../platform/time.js';

/** The time axis of a chart. `placeOf` returns a date's column index. */
export interface Timeline {
  /** The number of columns on the time axis, including periods without data. */
  readonly places: number;
  placeOf(date: string): number;
  /** The first and last dates on the axis, or one date if they are the same. */
  readonly ends: readonly string[];
}

const daysBetween = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY_MS;

/**
 * Builds a time axis with one column per `days` days, covering `dates`. If `until` is given, the axis extends to the
 * last period that is complete by then.
 */
export function timelineOf(dates: readonly string[], days: number, until: string | undefined): Timeline {
  const [first = '', last = ''] = [dates[0], dates.at(-1)];
  const placeOf = (date: string): number => Math.round(daysBetween(first, date) / days);
  const toUntil = until === undefined ? 0 : Math.floor((daysBetween(first, until) + 1) / days);
  const places = Math.max(placeOf(last) + 1, toUntil);
  const end = places > placeOf(last) + 1 ? (until ?? last) : last;
  return { places, placeOf, ends: [...new Set([first, end.slice(0, first.length)])] };
}
