// Filters events by the report's `--since`, `--until` and `--app-version` flags.
import { CliError } from '../maintainer/tool.js';
import type { Received } from './read/events.js';
import { dateOf, dayOf } from './read/timestamp.js';
import { releaseIn } from './read/values.js';

/** The raw values of the command-line flags that filter the report's input. */
export interface FilterFlags {
  readonly since?: string;
  readonly until?: string;
  readonly 'app-version'?: string;
}

/** Parses a date flag to days since 1970. Throws a usage error if the date is invalid. */
export function dayIn(flag: string, date: string | undefined): number | undefined {
  if (date === undefined) return undefined;
  const day = dayOf(date);
  if (day === undefined || dateOf(day) !== date) throw new CliError(`--${flag} takes a date, as in 2026-01-31.`, 2);
  return day;
}

/** Returns a predicate for the events that match the date and version flags. The version `1.5` also matches `1.5.2`. */
export function filterOf(narrowing: FilterFlags): (received: Received) => boolean {
  const [first, last] = [dayIn('since', narrowing.since), dayIn('until', narrowing.until)];
  const wanted = releaseIn(narrowing['app-version']);
  // An undated event gets the day NaN, so it fails any date filter.
  return ({ day = Number.NaN, properties }) => {
    if (first !== undefined && !(day >= first)) return false;
    if (last !== undefined && !(day <= last)) return false;
    return wanted === undefined || `${releaseIn(properties.app_version)}.`.startsWith(`${wanted}.`);
  };
}
