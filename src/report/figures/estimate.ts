// The estimators. Their intervals cover what sampling, drawing, rounding and noise hide, among installs that reported.
import type { Count } from './count.js';
import type { EventWeights } from './weights.js';

/** A figure with its 95% interval. All three are the same if it is exact. */
export interface Estimate {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** Estimates the sum of some counts. */
export type Estimator = (counts: readonly Count[]) => Estimate;

export const Z = 1.96;

export function tidy(estimate: number, low: number, high: number, digits = 2): Estimate {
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

/** Estimates runs, from sampled events, and from counts that were drawn and rounded. */
export function runsEstimator({ rateOf, countOf, lowestRate }: EventWeights): Estimator {
  return (counts) => {
    let [sum, certain, sampled, samplingVariance] = [0, 0, 0, 0];
    const rounded = [];
    for (const [stratum, { times, timesShared }] of counts.flatMap(({ reports }) => [...reports])) {
      if (stratum.kind === 'sampled') {
        const rate = rateOf(stratum);
        sum += times / rate;
        certain += times;
        sampled += rate < 1 ? times / rate : 0;
        samplingVariance += (times * (1 - rate)) / rate ** 2;
      } else if (stratum.kind === 'rounded') {
        const count = countOf(stratum.count);
        const wasRounded = count > 1 && Number.isInteger(Math.log2(count));
        const { details } = stratum;
        sum += (times * count) / details;
        sampled += details < 1 ? (times * count) / details : 0;
        // Counts that share a draw vary together. This bounds the square of their sum by the sum of their squares.
        samplingVariance += (counts.length > 1 ? timesShared : times) * (1 - details) * (count / details) ** 2;
        certain += times * (wasRounded ? count / 2 + 1 : count);
        if (wasRounded) rounded.push({ count: count / details, times });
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
