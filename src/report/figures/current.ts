// What share of today's installs has each thing.

import { CONTEXT_KEYS, FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { RARE } from '../count/labels.js';
import { dateOf } from '../read/timestamp.js';
import type { SchemaField } from '../schema.js';
import type { Numbers } from './activity.js';
import type { Calendar, Week } from './calendar.js';
import { Z } from './estimate.js';
import { fold, hasOneMissing, recordOf } from './fold.js';
import type { Usage } from './usage.js';

export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** The figures of the last four weeks that have data. */
export interface Current {
  /** The Monday of the first of those weeks. */
  readonly from: string;
  /** The mean number of active installs in a week. */
  readonly installs: number;
  /** For each field of the context and each `EVENT.FIELD`, the share of a week's active installs with each value. */
  readonly shares: Record<string, Numbers>;
  /** The 95% interval of each share, as that of all users. It also covers the installs that withheld the field. */
  readonly intervals: Record<string, Record<string, Interval>>;
}

/** What `currentOf` needs to know of a field. */
export interface FieldFacts {
  /** The trait of its event as such. */
  readonly event: Trait;
  readonly declared: SchemaField | undefined;
  readonly isList: boolean;
  /** True if a share would be wrong or unfit to publish: the event is sampled, or the field holds text. */
  readonly hasNoShares: boolean;
}

const rounded = (share: number): number => Number(Math.min(1, Math.max(0, share)).toFixed(4));

/** The Wilson score interval of a share among `size` installs. */
function wilson(share: number, size: number): Interval {
  const pull = Z ** 2 / size;
  const middle = (share + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull);
  return { low: middle - reach, high: middle + reach };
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
  { traitsByKey }: Dictionary,
  calendar: Calendar,
  factsOf: (key: string) => FieldFacts | undefined,
): Current | undefined {
  const periods = periodsOf(calendar);
  const [first] = calendar.current;
  if (!first || !Installs.areCommon([usage.active], periods)) return undefined;
  const weeks = calendar.closed.length > 0 ? calendar.closed : calendar.current;
  const installs = weeks.reduce((sum, week) => sum + installsIn(week, usage.active), 0) / weeks.length;
  const active = usage.active.sumOver(periods);

  function sizeOf(all: readonly Installs[]): number {
    const union = Installs.unionOf(all);
    return periods.reduce((sum, period) => sum + (union.get(period) ?? 0), 0);
  }

  const shares = new Map<string, Numbers>();
  const intervals = new Map<string, Record<string, Interval>>();
  for (const [key, traits] of traitsByKey) {
    const facts = factsOf(key);
    const isContext = CONTEXT_KEYS.includes(key);
    if (key === FIRST_IN_MONTH || key.endsWith('.') || facts?.hasNoShares) continue;
    const values = [...traits].map(([value, trait]) => [value, usage.traits.of(trait)] as const);
    // A summary has only a part of the context, and that share is of the installs that tell it.
    const whole = usage.tellingContext.get(key)?.sumOver(periods) ?? active;
    const sizes = new Map(values.map(([value, each]) => [value, each.sumOver(periods)]));
    const sumOf = (some: readonly string[]): number => some.reduce((sum, value) => sum + (sizes.get(value) ?? 0), 0);
    const folded = fold(
      values.filter(([value]) => sizes.get(value)),
      { areCommon: (all) => Installs.areCommon(all, periods), sizeOf, ifFew: () => 'omit' },
    );
    // The installs with the one hidden value would be the rest of those with the field, so another is hidden too.
    const shown = [...folded.keys()].sort((a, b) => sumOf([a]) - sumOf([b]) || (a < b ? -1 : 1));
    const having = facts ? usage.traits.of(facts.event).sumOver(periods) : whole;
    const hasHidden = !folded.has(RARE) && sumOf(shown) < Math.min(having, sumOf([...traits.keys()]));
    if (hasHidden && !facts?.isList && hasOneMissing(shown, facts?.declared)) folded.delete(shown[0] ?? '');
    if (folded.size === 0) continue;
    const unsure = isContext
      ? 0
      : (usage.unsureOf(key, periods).sumOver(periods) + usage.noisy.sumOver(periods)) / whole;
    const all = [...folded].map(
      ([value, some]) => [value, (value === RARE ? sizeOf(some) : sumOf([value])) / whole] as const,
    );
    const intervalOf = (share: number): Interval => ({
      low: rounded(wilson(share, (installs * whole) / active).low),
      high: rounded(wilson(Math.min(1, share + unsure), (installs * whole) / active).high),
    });
    shares.set(key, recordOf(all.map(([value, share]) => [value, rounded(share)])));
    intervals.set(key, recordOf(all.map(([value, share]) => [value, intervalOf(share)])));
  }
  return {
    from: dateOf(first.monday),
    installs: Math.round(installs),
    shares: recordOf(shares),
    intervals: recordOf(intervals),
  };
}
