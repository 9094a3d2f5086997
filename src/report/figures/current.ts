// How many today's installs are, and what share of them has each thing.
import type { Dictionary } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { dateOf } from '../read/timestamp.js';
import type { Calendar, Week } from './calendar.js';
import { type FieldFacts, type Shares, sharesAmong } from './shares.js';
import type { Usage } from './usage.js';

/** The figures of the last four weeks that have data. A share is that of a week's active installs. */
export interface Current extends Shares {
  /** The Monday of the first of those weeks. */
  readonly from: string;
  /** The mean number of active installs in a week. */
  readonly installs: number;
}

/** Daily summaries are not tied together, so of those only the busiest day is known to be of different installs. */
function installsIn({ periods }: Week, active: Installs): number {
  const daily = periods.filter(({ source }) => source === 'day').map((period) => active.countIn(period));
  return active.sumOver(periods.filter(({ source }) => source !== 'day')) + Math.max(0, ...daily);
}

export const periodsOf = ({ current }: Calendar): Period[] => current.flatMap(({ periods }) => periods);

/** `undefined` if no week has enough installs. */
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
