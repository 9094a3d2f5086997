// What share of some installs has each thing.
import { CONTEXT_KEYS, FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { RARE } from '../count/labels.js';
import type { SchemaField } from '../schema.js';
import type { Numbers } from './activity.js';
import { Z } from './estimate.js';
import { fold, hasOneMissing, recordOf } from './fold.js';
import type { Usage } from './usage.js';

export interface Interval {
  readonly low: number;
  readonly high: number;
}

export interface Shares {
  /** For each field of the context and each `EVENT.FIELD`, the share of the installs with each value. */
  readonly shares: Record<string, Numbers>;
  /** The 95% interval of each share, as that of all users. It also covers the installs that withheld the field. */
  readonly intervals: Record<string, Record<string, Interval>>;
}

/** What `sharesAmong` needs to know of a field. */
export interface FieldFacts {
  /** The trait of its event as such. */
  readonly event: Trait;
  readonly declared: SchemaField | undefined;
  readonly isList: boolean;
  /** True if a share would be wrong or unfit to publish: the event is sampled, or the field holds text. */
  readonly hasNoShares: boolean;
}

const rounded = (share: number): number => Number(Math.min(1, Math.max(0, share)).toFixed(4));

/**
 * The score interval of a share p among `size` installs, whose variance is p(1 − p)/size, plus p times `ofDrawing` if
 * only some of them told it. Without that it is Wilson's.
 */
function scoreInterval(share: number, size: number, ofDrawing: number): Interval {
  const pull = Z ** 2 / size;
  const middle = (share + (pull + Z ** 2 * ofDrawing) / 2) / (1 + pull);
  const reach = Math.sqrt(Math.max(0, middle ** 2 - share ** 2 / (1 + pull)));
  return { low: middle - reach, high: middle + reach };
}

/** The shares among those who reported in some periods. They are taken for the same `installs` in each. */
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
    // An install with several rare details is more likely to tell one, so those of `rare` have no known weight.
    if (folded.get(RARE)?.some((each) => each.weightOver(periods) > each.sumOver(periods))) folded.delete(RARE);
    if (folded.size === 0) continue;
    const unsure = isContext
      ? 0
      : (usage.unsureOf(key, periods).sumOver(periods) + usage.noisy.sumOver(periods)) / whole;
    const all = [...folded].map(([value, some]) => {
      const told = value === RARE ? sizeOf(some) : sumOf([value]);
      const weight = value === RARE ? told : (some[0]?.weightOver(periods) ?? 0);
      const [share, size] = [Math.min(1, weight / whole), (installs * whole) / active];
      // Each of those that were drawn adds w(w − 1) to the variance of the sum, where w is its weight.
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
