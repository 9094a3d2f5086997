// Which of the events that are read get counted.
import { Refusal } from '../maintainer/tool.js';
import type { Received } from './read/events.js';
import { dateOf, dayOf } from './read/timestamp.js';
import { releaseIn } from './read/values.js';

/** The flags that narrow the input, as they were typed. */
export interface Narrowing {
  readonly since?: string;
  readonly until?: string;
  readonly 'app-version'?: string;
}

/** The day that a flag names, counted from 1970. */
export function dayIn(flag: string, date: string | undefined): number | undefined {
  if (date === undefined) return undefined;
  const day = dayOf(date);
  if (day === undefined || dateOf(day) !== date) throw new Refusal(`--${flag} takes a date, as in 2026-01-31.`, 2);
  return day;
}

/** A function that tells whether an event is wanted. `1.5` stands for `1.5.2` too. */
export function filterOf(narrowing: Narrowing): (received: Received) => boolean {
  const [first, last] = [dayIn('since', narrowing.since), dayIn('until', narrowing.until)];
  const wanted = releaseIn(narrowing['app-version']);
  // An event without a date is in no span.
  return ({ day = Number.NaN, properties }) => {
    if (first !== undefined && !(day >= first)) return false;
    if (last !== undefined && !(day <= last)) return false;
    return wanted === undefined || `${releaseIn(properties.app_version)}.`.startsWith(`${wanted}.`);
  };
}
