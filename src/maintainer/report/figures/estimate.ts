// The estimators. Their intervals cover what sampling, rounding and noise hide, among installs that reported.
import type { Cell, Noisy } from '../count/cell.js';
import type { Weights } from '../count/strata.js';

/** A figure with its 95% interval. All three are the same if it is exact. */
export interface Estimate {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** Estimates the sum of some cells. */
export type Estimator = (cells: readonly Cell[]) => Estimate;

const Z = 1.96;
/** A cell that is set this many deviations less often than noise alone would set it is not declared. */
const IMPLAUSIBLE = 4;

function tidy(estimate: number, low: number, high: number, digits = 2): Estimate {
  const round = (value: number): number => Number(value.toFixed(digits));
  return { estimate: round(estimate), low: round(low), high: round(high) };
}

/**
 * The variance of rounding depends on the true counts, which are not known. Where they vary it is about a fourteenth
 * of the squares of the rounded ones. Where all are alike it can reach a ninth, and is then the spread that is seen.
 */
function roundingVarianceOf(rounded: readonly { count: number; times: number }[]): number {
  const moment = (power: number): number => rounded.reduce((sum, { count, times }) => sum + times * count ** power, 0);
  const squares = moment(2);
  const spread = squares && squares - moment(1) ** 2 / moment(0);
  return Math.max(squares / 12, spread < squares / 8 ? spread : 0);
}

/** Estimates runs, from sampled events and rounded counts. */
export function runsEstimator({ rateOf, countOf, lowestRate }: Weights): Estimator {
  return (cells) => {
    let [sum, certain, sampled, samplingVariance] = [0, 0, 0, 0];
    const rounded = [];
    for (const [stratum, { times }] of cells.flatMap((cell) => [...cell.reports])) {
      if (stratum.kind === 'sampled') {
        const rate = rateOf(stratum);
        sum += times / rate;
        certain += times;
        sampled += rate < 1 ? times / rate : 0;
        samplingVariance += (times * (1 - rate)) / rate ** 2;
      } else if (stratum.kind === 'rounded') {
        const count = countOf(stratum.count);
        const wasRounded = count > 1 && Number.isInteger(Math.log2(count));
        sum += times * count;
        certain += times * (wasRounded ? count / 2 + 1 : count);
        if (wasRounded) rounded.push({ count, times });
      }
    }
    const variance = samplingVariance + roundingVarianceOf(rounded);
    // A score interval: the variance grows with the true count, so a few sampled events may stand for many more.
    const bound = (side: number, variancePerRun: number): number => {
      const shift = (Z ** 2 * variancePerRun) / 2;
      return sum + shift + side * Math.sqrt(Z ** 2 * variance + shift ** 2);
    };
    const seen = sampled && samplingVariance / sampled;
    // Runs that were missed altogether are most likely those of the lowest rate.
    const missed = sampled && Math.max(seen, 1 / lowestRate - 1);
    return tidy(sum, Math.max(certain, bound(-1, seen)), bound(1, missed));
  };
}

function noiseOf({ epsilon, size }: Noisy): { flips: number; deviation: number; signal: number; unseen: number } {
  const flip = 1 / (1 + Math.exp(epsilon));
  const signal = Math.max(1 - 2 * flip, Number.EPSILON);
  // So few flips may miss a declared cell, whose noise is then not taken out.
  const unseen = (1 - flip) ** size > 0.05 ? Math.min(size, (size * flip) / signal) : 0;
  return { flips: size * flip, deviation: Math.sqrt(size * flip * (1 - flip)), signal, unseen };
}

/** Estimates installs, from the noisy summaries in `groups`. */
export function installsEstimator(groups: readonly Noisy[]): Estimator {
  const allUnseen = groups.reduce((sum, group) => sum + noiseOf(group).unseen, 0);
  return (cells) => {
    let [sum, most, variance, below, above] = [0, 0, 0, allUnseen * cells.length, 0];
    for (const [group, { times }] of cells.flatMap((cell) => [...cell.reports])) {
      if (group.kind !== 'noisy') continue;
      const { flips, deviation, signal, unseen } = noiseOf(group);
      if (times < flips - IMPLAUSIBLE * deviation) continue;
      const estimate = (times - flips) / signal;
      most += group.size;
      below -= unseen;
      if ((Z * deviation) / signal <= group.size) {
        sum += estimate;
        variance += (deviation / signal) ** 2;
        continue;
      }
      // The noise drowns this group, and all that is known is its size.
      const bounded = Math.min(group.size, Math.max(0, estimate));
      sum += bounded;
      below += bounded;
      above += group.size - bounded;
    }
    const reach = Z * Math.sqrt(variance);
    const possible = (value: number): number => Math.min(most, Math.max(0, value));
    return tidy(possible(sum), possible(sum - reach - below), possible(sum + reach + above));
  };
}

/** The sum of two independent estimates. */
export function sumOf(a: Estimate, b: Estimate): Estimate {
  const sum = a.estimate + b.estimate;
  const below = Math.hypot(a.estimate - a.low, b.estimate - b.low);
  return tidy(sum, sum - below, sum + Math.hypot(a.high - a.estimate, b.high - b.estimate));
}

/** The share that `part` has of itself and an independent `rest`. */
export function shareOf(part: Estimate, rest: Estimate): Estimate {
  const whole = part.estimate + rest.estimate || 1;
  const share = part.estimate / whole;
  const reach = (ofPart: number, ofRest: number): number => Math.hypot((1 - share) * ofPart, share * ofRest) / whole;
  const low = share - reach(part.estimate - part.low, rest.high - rest.estimate);
  const high = share + reach(part.high - part.estimate, rest.estimate - rest.low);
  return tidy(share, Math.max(0, low), Math.min(1, high), 4);
}
