// Estimates true counts from sampled and rounded data. The confidence intervals cover that randomness only, not the
// bias of who opted in.
import type { Count } from './count.js';
import type { EventWeights } from './weights.js';

/** An estimate with its 95% confidence interval. All three numbers are equal if the figure is exact. */
export interface Estimate {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** Estimates the true total behind some reported counts. */
export type Estimator = (counts: readonly Count[]) => Estimate;

/** The z-score of a two-sided 95% confidence interval. */
export const Z = 1.96;

/** Builds an estimate with its three numbers rounded to `digits` decimals. */
export function roundedEstimate(estimate: number, low: number, high: number, digits = 2): Estimate {
  const round = (value: number): number => Number(value.toFixed(digits));
  return { estimate: round(estimate), low: round(low), high: round(high) };
}

/**
 * Estimates the variance from randomly rounding counts to powers of two, which depends on the unknown true counts. For
 * varied counts it is about ΣN²/14, and ΣN²/12 is used. For nearly equal counts it can reach ΣN²/9, and their observed
 * sum of squared deviations is used if larger.
 */
function roundingVarianceOf(rounded: readonly { count: number; times: number }[]): number {
  const moment = (power: number): number => rounded.reduce((sum, { count, times }) => sum + times * count ** power, 0);
  const squares = moment(2);
  const spread = squares && squares - moment(1) ** 2 / moment(0);
  return Math.max(squares / 12, spread < squares / 8 ? spread : 0);
}

/**
 * Returns a Horvitz-Thompson estimator of the number of runs: each event or count N that was included with probability
 * p adds N/p to the total, and (1 − p)(N/p)² to the variance. Rounding adds further variance.
 */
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
        // Counts that were sampled together are correlated. `timesShared` bounds their variance by Cauchy-Schwarz:
        // (Σx)² ≤ nΣx².
        samplingVariance += (counts.length > 1 ? timesShared : times) * (1 - details) * (count / details) ** 2;
        certain += times * (wasRounded ? count / 2 + 1 : count);
        if (wasRounded) rounded.push({ count: count / details, times });
      }
    }
    const variance = samplingVariance + roundingVarianceOf(rounded);
    // Computes one end of a score interval. The variance grows with the true count, so a few sampled events may
    // represent many more.
    const bound = (side: number, variancePerRun: number): number => {
      const shift = (Z ** 2 * variancePerRun) / 2;
      return sum + shift + side * Math.sqrt(Z ** 2 * variance + shift ** 2);
    };
    const seen = sampled && samplingVariance / sampled;
    // The upper bound assumes the lowest sampling rate, because runs that were missed entirely most likely had that
    // rate.
    const missed = sampled && Math.max(seen, 1 / lowestRate - 1);
    return roundedEstimate(sum, Math.max(certain, bound(-1, seen)), bound(1, missed));
  };
}

/** Adds two independent estimates. Their margins combine as the root of the sum of squares. */
export function sumOf(a: Estimate, b: Estimate): Estimate {
  const sum = a.estimate + b.estimate;
  const below = Math.hypot(a.estimate - a.low, b.estimate - b.low);
  return roundedEstimate(sum, sum - below, sum + Math.hypot(a.high - a.estimate, b.high - b.estimate));
}

/** Estimates part / (part + rest) for two independent estimates, with an interval by the delta method. */
export function shareOf(part: Estimate, rest: Estimate): Estimate {
  const whole = part.estimate + rest.estimate || 1;
  const share = part.estimate / whole;
  const reach = (ofPart: number, ofRest: number): number => Math.hypot((1 - share) * ofPart, share * ofRest) / whole;
  const low = share - reach(part.estimate - part.low, rest.high - rest.estimate);
  const high = share + reach(part.high - part.estimate, rest.estimate - rest.low);
  return roundedEstimate(share, Math.max(0, low), Math.min(1, high), 4);
}
