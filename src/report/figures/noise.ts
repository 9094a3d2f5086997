// Estimates install counts from summaries with randomized-response noise. A summary has noisy bits only for the values
// that its release declares and its user consented to, and does not list those. So the number of summaries that cover a
// value is itself estimated, from how many have a bit set.
import { flipProbability } from '../../anonymous/noise.js';
import { ensure } from '../../platform/maps.js';
import { MIN_DISTINCT_INSTALLS } from '../count/cardinality.js';
import type { Noisy, Stratum } from '../count/strata.js';
import type { Count } from './count.js';
import { type Estimator, roundedEstimate, Z } from './estimate.js';

/**
 * For one event or field, how many randomized-response summaries have any of its bits set, and how many distinct bits
 * were set.
 */
interface Presence {
  summaries: number;
  cells: number;
}

/** The randomized-response summaries that share a version, a period length and the privacy parameter `epsilon`. */
interface Group {
  readonly epsilon: number;
  size: number;
  /** For each `event` or `event.field`, how many randomized-response summaries have a bit set for it. */
  readonly presence: Map<string, Presence>;
}

/** Groups randomized-response summaries by version, period length and the differential privacy parameter `epsilon`. */
export class NoisyGroups extends Map<Stratum, Group> {
  /**
   * Records one randomized-response summary, which has one bit per value. `set` lists the counters of the values whose
   * bit is 1, and the summary must already have been added to them.
   */
  add(stratum: Noisy, set: readonly [event: string, count: Count][]): void {
    const group = ensure(this, stratum, (): Group => ({ epsilon: stratum.epsilon, size: 0, presence: new Map() }));
    const presenceOf = (subject: string): Presence =>
      ensure(group.presence, subject, () => ({ summaries: 0, cells: 0 }));
    const subjects = new Set<string>();
    group.size++;
    for (const [event, count] of set) {
      for (const subject of new Set([event, count.subject])) {
        if (count.reports.get(stratum)?.times === 1) presenceOf(subject).cells++;
        subjects.add(subject);
      }
    }
    for (const subject of subjects) presenceOf(subject).summaries++;
  }
}

/**
 * If a value's randomized-response bit is set this many standard deviations less often than random flips alone predict,
 * some summaries must not carry that bit at all.
 */
const IMPLAUSIBLE = 3;
const ABSENT: Presence = { summaries: 0, cells: 1 };

/**
 * An estimate of how many randomized-response summaries carry bits for an event, field or value at all. `likely`
 * assumes that every set bit was a random flip, and `most` is the upper bound.
 */
interface Cover {
  readonly likely: number;
  readonly most: number;
}

/**
 * Estimates how many randomized-response summaries carry bits for an event, field or value, if random flips alone would
 * set more bits were all to carry them. Otherwise returns `undefined`.
 */
function shortCoverOf({ epsilon, size }: Group, { summaries, cells }: Presence): Cover | undefined {
  const chance = 1 - (1 - flipProbability(epsilon)) ** cells;
  if (summaries >= size * chance - IMPLAUSIBLE * Math.sqrt(size * chance * (1 - chance))) return undefined;
  const most = (summaries + Z * Math.sqrt(summaries * (1 - chance))) / chance;
  return { likely: summaries / chance, most: Math.min(size, most) };
}

/**
 * Estimates how many summaries answer a yes-or-no question about a value at all, given that `times` of them answered
 * yes after random flipping. `isOptional` means that some summaries are known to lack the value's event or field.
 */
function coverOf(group: Group, subject: Presence, times: number, isOptional: boolean): Cover & { least: number } {
  const covers = [subject, { summaries: times, cells: 1 }].flatMap((signs) => shortCoverOf(group, signs) ?? []);
  const likely = Math.min(group.size, ...covers.map((cover) => cover.likely));
  const most = Math.min(group.size, ...covers.map((cover) => cover.most));
  const known = isOptional ? subject.summaries : group.size;
  // Fewer summaries may carry a bit for a value than for its field, as when a patch release added the value. The only
  // certain minimum is then `times`, the number that have the bit set.
  return { likely, most, least: likely < known ? times : known };
}

const signalOf = (epsilon: number): number => Math.max(1 - 2 * flipProbability(epsilon), Number.EPSILON);

/**
 * Returns how much to lower the confidence interval for a small group of randomized-response summaries in which no bit
 * of a value is set. By chance none may have been flipped, and the expected flips are then never subtracted.
 */
function unseenIn({ epsilon, size }: Group): number {
  const flip = flipProbability(epsilon);
  return (1 - flip) ** size > 0.05 ? Math.min(size, (size * flip) / signalOf(epsilon)) : 0;
}

/**
 * Returns an estimator of installs under randomized response. If k of n summaries have a bit set and the flip
 * probability is q, the estimate is (k − nq)/(1 − 2q), with variance nq(1 − q)/(1 − 2q)².
 */
export function installsEstimator(byStratum: NoisyGroups): Estimator {
  const groups = [...byStratum.values()];
  const allUnseen = groups.reduce((sum, group) => sum + unseenIn(group), 0);
  const optional = new Map<string, boolean>();
  function isOptional(subject: string): boolean {
    const isShort = (group: Group): boolean => Boolean(shortCoverOf(group, group.presence.get(subject) ?? ABSENT));
    if (!optional.has(subject)) optional.set(subject, groups.some(isShort));
    return optional.get(subject) === true;
  }

  return (cells) => {
    let [sum, ceiling, variance, below, above] = [0, 0, 0, allUnseen * cells.length, 0];
    for (const { reports, subject } of cells) {
      for (const [stratum, { times }] of reports) {
        const group = byStratum.get(stratum);
        if (!group) continue;
        const { likely, least, most } = coverOf(
          group,
          group.presence.get(subject) ?? ABSENT,
          times,
          isOptional(subject),
        );
        // Ignore a value that fewer than five summaries set, in a group that mostly lacks it, because those may be
        // forged.
        if (likely < group.size && times < MIN_DISTINCT_INSTALLS) continue;
        const [flip, signal] = [flipProbability(group.epsilon), signalOf(group.epsilon)];
        const estimate = (times - likely * flip) / signal;
        const deviation = Math.sqrt(likely * flip * (1 - flip)) / signal;
        ceiling += most;
        below -= unseenIn(group);
        if (Z * deviation <= group.size) {
          sum += estimate;
          variance += deviation ** 2;
          below += ((most - likely) * flip) / signal;
          above += ((likely - least) * flip) / signal;
          continue;
        }
        // The margin of error exceeds this group's size, so the interval spans from none to all of its summaries.
        const bounded = Math.min(group.size, Math.max(0, estimate));
        sum += bounded;
        below += bounded;
        above += group.size - bounded;
      }
    }
    const reach = Z * Math.sqrt(variance);
    const possible = (value: number): number => Math.min(ceiling, Math.max(0, value));
    return roundedEstimate(possible(sum), possible(sum - reach - below), possible(sum + reach + above));
  };
}
