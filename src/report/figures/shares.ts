// Computes the share of installs that have each value, with confidence intervals.
import { CONTEXT_KEYS, FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { RARE } from '../count/labels.js';
import type { SchemaField } from '../schema.js';
import type { Numbers } from './activity.js';
import { Z } from './estimate.js';
import { fold, hasOneMissing, recordOf } from './fold.js';
import type { Usage } from './usage.js';

/** The bounds of a 95% confidence interval. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** The share of installs with each value of each field, and the confidence intervals. */
export interface Shares {
  /** The share of installs with each value, keyed by a property such as `os` or by `EVENT.FIELD`, and then by value. */
  readonly shares: Record<string, Numbers>;
  /**
   * The 95% confidence interval of each share, treating the installs as a random sample of all users. The upper bound
   * includes installs that opted out of the field.
   */
  readonly intervals: Record<string, Record<string, Interval>>;
}

/** The facts about a field that are needed to compute the share of installs with each of its values. */
export interface FieldFacts {
  /** The key-value pair that marks an install as having sent the field's event. */
  readonly event: Trait;
  readonly declared: SchemaField | undefined;
  readonly isList: boolean;
  /** True if no shares are published for the field, because its event is sampled or it holds free text. */
  readonly hasNoShares: boolean;
}

const rounded = (share: number): number => Number(Math.min(1, Math.max(0, share)).toFixed(4));

/**
 * Returns the 95% score interval of a share p among `size` installs, using the variance p(1 − p)/size + p ×
 * `ofDrawing`. The second term is for summaries that send a random sample of their values. Without it, this is the
 * Wilson interval.
 */
function scoreInterval(share: number, size: number, ofDrawing: number): Interval {
  const pull = Z ** 2 / size;
  const middle = (share + (pull + Z ** 2 * ofDrawing) / 2) / (1 + pull);
  const reach = Math.sqrt(Math.max(0, middle ** 2 - share ** 2 / (1 + pull)));
  return { low: middle - reach, high: middle + reach };
}

/**
 * Computes the share of installs with each value, over `periods`. The intervals use `installs` as the sample size,
 * because the same installs may report in every period.
 */
export function sharesAmong(
  usage: Usage,
  { traitsByKey }: Dictionary,
  periods: readonly Period[],
  installs: number,
  factsOf: (key: string) => FieldFacts | undefined,
): Shares {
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
    // For a property such as `runtime`, the share's denominator is only the installs that report it, because summaries
    // may omit it.
    const whole = usage.tellingContext.get(key)?.sumOver(periods) ?? active;
    const sizes = new Map(values.map(([value, each]) => [value, each.sumOver(periods)]));
    const sumOf = (some: readonly string[]): number => some.reduce((sum, value) => sum + (sizes.get(value) ?? 0), 0);
    const folded = fold(
      values.filter(([value]) => sizes.get(value)),
      { areCommon: (all) => Installs.areCommon(all, periods), sizeOf, ifFew: () => 'omit' },
    );
    // If only one value is withheld for having too few installs, subtraction would reveal its count, so the smallest
    // shown value is withheld too.
    const shown = [...folded.keys()].sort((a, b) => sumOf([a]) - sumOf([b]) || (a < b ? -1 : 1));
    const having = facts ? usage.traits.of(facts.event).sumOver(periods) : whole;
    const hasHidden = !folded.has(RARE) && sumOf(shown) < Math.min(having, sumOf([...traits.keys()]));
    if (hasHidden && !facts?.isList && hasOneMissing(shown, facts?.declared)) folded.delete(shown[0] ?? '');
    // Drop the pool of little-used values (`rare`) if summaries sent only a random sample of them. An install with
    // several is more likely to report one, so the pool's sampling probability is unknown.
    if (folded.get(RARE)?.some((each) => each.weightOver(periods) > each.sumOver(periods))) folded.delete(RARE);
    if (folded.size === 0) continue;
    const unsure = isContext
      ? 0
      : (usage.unsureOf(key, periods).sumOver(periods) + usage.noisy.sumOver(periods)) / whole;
    const all = [...folded].map(([value, some]) => {
      const told = value === RARE ? sizeOf(some) : sumOf([value]);
      const weight = value === RARE ? told : (some[0]?.weightOver(periods) ?? 0);
      const [share, size] = [Math.min(1, weight / whole), (installs * whole) / active];
      // Each sampled report with weight w adds w(w − 1) to the variance of the weighted sum.
      const ofDrawing = (usage.detailWeightIn(periods) * (1 - told / weight)) / whole;
      const low = rounded(scoreInterval(share, size, ofDrawing).low);
      const high = rounded(scoreInterval(Math.min(1, share + unsure), size, ofDrawing).high);
      return { value, share: rounded(share), interval: { low, high } };
    });
    shares.set(key, recordOf(all.map(({ value, share }) => [value, share])));
    intervals.set(key, recordOf(all.map(({ value, interval }) => [value, interval])));
  }
  return { shares: recordOf(shares), intervals: recordOf(intervals) };
}
