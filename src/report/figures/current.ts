// Computes the number of currently active installs, and the share of them with each value.
import type { Dictionary } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { dateOf } from '../read/timestamp.js';
import type { Calendar, Week } from './calendar.js';
import { type FieldFacts, type Shares, sharesAmong } from './shares.js';
import type { Usage } from './usage.js';

/** The figures for the last four weeks that have data. Each share is a fraction of a week's active installs. */
export interface Current extends Shares {
  /** The date of the Monday on which the four weeks start. */
  readonly from: string;
  /** The mean number of active installs in a week. */
  readonly installs: number;
}

/**
 * Returns the active installs of a week. Daily summaries have no ID to link them, so only the busiest day's are
 * counted.
 */
function installsIn({ periods }: Week, active: Installs): number {
  const daily = periods.filter(({ source }) => source === 'day').map((period) => active.countIn(period));
  return active.sumOver(periods.filter(({ source }) => source !== 'day')) + Math.max(0, ...daily);
}

/** Returns the reporting periods in the last four weeks that have data. */
export const periodsOf = ({ current }: Calendar): Period[] => current.flatMap(({ periods }) => periods);

/**
 * Computes the active installs and their shares for the last four weeks. Returns `undefined` if no week has enough
 * installs.
 */
export function currentOf(
  usage: Usage,
  dictionary: Dictionary,
  calendar: Calendar,
  factsOf: (key: string) => FieldFacts | undefined,
): Current | undefined {
  const periods = periodsOf(calendar);
  const [first] = calendar.current;
  if (!first || !Installs.areCommon([usage.active], periods)) return undefined;
  const weeks = calendar.closed.length > 0 ? calendar.closed : calendar.current;
  const installs = weeks.reduce((sum, week) => sum + installsIn(week, usage.active), 0) / weeks.length;
  const shares = sharesAmong(usage, dictionary, periods, installs, factsOf);
  return { from: dateOf(first.monday), installs: Math.round(installs), ...shares };
}
