// Protects privacy by sampling, rounding or adding noise to counts before they are sent. The caller supplies the
// randomness.
import type { CountedCell } from '../declaration/summary/cells.js';
import { DETAIL_SHARE, drawOf, isDetail } from '../declaration/summary/details.js';
import { MAX_COUNT } from '../declaration/summary/layout.js';
import { ensure } from '../platform/maps.js';

/** Returns true with probability `DETAIL_SHARE`, the rate at which field values are sampled into a summary. */
export const isDrawn = (random: () => number): boolean => random() < DETAIL_SHARE;

/**
 * Keeps all event totals, but only a random sample of the counts of field values, so that an install is harder to
 * recognise. Each kept count is divided by the sampling rate, which leaves its expected value unchanged.
 */
export function drawDetails(cells: readonly CountedCell[], random: () => number): CountedCell[] {
  const draws = new Map<string, boolean>();
  return cells.flatMap(([cell, count]): CountedCell[] => {
    const [event, , field, label = ''] = cell;
    if (field === undefined || !isDetail(event, field)) return [[cell, count]];
    return ensure(draws, drawOf(event, field, label), () => isDrawn(random)) ? [[cell, count / DETAIL_SHARE]] : [];
  });
}

/** Rounds stochastically to a neighbouring power of two, up with probability `count / lower - 1`, which is unbiased. */
export function roundAtRandom(count: number, random: () => number): number {
  if (count < 1) return 0;
  if (count >= MAX_COUNT) return MAX_COUNT;
  const lower = 2 ** (31 - Math.clz32(count));
  return random() < count / lower - 1 ? 2 * lower : lower;
}

/** Returns the probability that randomised response flips an answer: 1 / (1 + e^epsilon). */
export function flipProbability(epsilon: number): number {
  return 1 / (1 + Math.exp(epsilon));
}

/**
 * Returns true if the differential privacy parameter `epsilon` flips at least 1% of answers. Fewer protect too little
 * for the consent prompt to claim that noise is added.
 */
export function isNoisy(epsilon: number): boolean {
  return flipProbability(epsilon) >= 0.01;
}

/**
 * Applies randomised response: returns 1 if `count` is above zero and 0 if not, flipped with probability 1 / (1 +
 * e^epsilon).
 */
export function randomisedResponse(count: number, epsilon: number, random: () => number): number {
  const used = count > 0;
  const flipped = random() < flipProbability(epsilon);
  return used === flipped ? 0 : 1;
}
