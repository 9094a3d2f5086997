// What a figure may be. Each function gives `{ truth, accepts }`, and for an interval also `holds`.
import { groupsOf, sum } from './groups.mjs';

/** How many standard deviations of sampling or rounding an estimate may be off. */
const DEVIATIONS = 5;
const TASK_SAMPLE = 0.1;
/** Shares have four decimals. */
const LAST_DIGIT = 0.000_11;

export const exactly = (truth) => ({ truth, accepts: (value) => value === truth });

export const oneOf = (truth) => ({ truth, accepts: (value) => truth.includes(value) });

export function between(least, most) {
  const accepts = (value) => typeof value === 'number' && value >= least - LAST_DIGIT && value <= most + LAST_DIGIT;
  return { truth: least === most ? least : `${least} to ${most}`, accepts };
}

export const near = (truth, tolerance = 0) => between(truth - tolerance, truth + tolerance);

/** For a claim that is right if `isTrue`. `truth` says what it rests on. */
export const provided = (isTrue, truth) => ({ truth, accepts: () => isTrue });

export const hidden = (because) => provided(false, `hidden, since ${because}`);

export const isSampled = (records, hasSummaries) => !hasSummaries && records[0]?.event === 'task_executed';

/** An upper bound on the standard deviation of the estimated number of `records`. */
export function deviationOf(records, hasSummaries) {
  if (isSampled(records, hasSummaries)) return Math.sqrt((records.length + 10) * (1 / TASK_SAMPLE - 1));
  if (!hasSummaries) return 0;
  return Math.sqrt(sum(groupsOf(records, ({ reporter }) => reporter).map(({ length }) => length ** 2 / 8)));
}

/** An `{ estimate, low, high }`. It must be exact if it says that it is, or if there is no deviation. */
export function estimateOf(truth, deviation) {
  return {
    truth,
    accepts({ estimate, low, high }) {
      if (low === high) return estimate === low && near(truth).accepts(estimate);
      return (
        deviation > 0 && low <= estimate && estimate <= high && near(truth, DEVIATIONS * deviation).accepts(estimate)
      );
    },
    holds: ({ low, high }) => (low === high ? undefined : between(low, high).accepts(truth)),
  };
}

/** The same for a count of details: `told` of the `truth` were drawn, and each stands for `weight`. */
export function drawnEstimateOf(truth, told, weight) {
  const { accepts } = estimateOf(weight * told.length, weight * deviationOf(told, true));
  return { ...estimateOf(truth, 0), accepts: (value) => value.low < value.high && accepts(value) };
}

/** A median of the times of `records`: either middle one, or of sampled ones a quantile that chance explains. */
export function medianOf(records, hasSummaries) {
  const times = records.flatMap(({ ms }) => ms ?? []).sort((a, b) => a - b);
  const slack = isSampled(records, hasSummaries) ? (DEVIATIONS * Math.sqrt(times.length / TASK_SAMPLE)) / 2 : 0;
  const middle = (times.length - 1) / 2;
  return between(times[Math.floor(middle - slack)] ?? times[0], times[Math.ceil(middle + slack)] ?? times.at(-1));
}

/**
 * The ends of the 95% score interval of a share among `n`, found by halving. Drawing adds `ofDrawing` times the true
 * share to the variance.
 */
export function scoreInterval(share, n, ofDrawing = 0) {
  const isInside = (p) => (share - p) ** 2 <= 1.96 ** 2 * ((p * (1 - p)) / n + p * ofDrawing);
  return [0, 1].map((end) => {
    let [inside, outside] = [share, end];
    for (let step = 0; step < 30; step++) {
      const middle = (inside + outside) / 2;
      if (isInside(middle)) inside = middle;
      else outside = middle;
    }
    return inside;
  });
}
