// How counts are blurred before they leave. Pure: the randomness is handed in.
import type { CountedCell } from '../declaration/summary/cells.js';
import { DETAIL_SHARE, drawOf, isDetail } from '../declaration/summary/details.js';
import { MAX_COUNT } from '../declaration/summary/layout.js';
import { ensure } from '../platform/maps.js';

/** True with the chance that a summary tells a detail. */
export const isDrawn = (random: () => number): boolean => random() < DETAIL_SHARE;

/** `cells` with a random part of their details, each scaled up so that its expected count stays as it is. */
export function drawDetails(cells: readonly CountedCell[], random: () => number): CountedCell[] {
  const draws = new Map<string, boolean>();
  return cells.flatMap(([cell, count]): CountedCell[] => {
    const [event, , field, label = ''] = cell;
    if (field === undefined || !isDetail(event, field)) return [[cell, count]];
    return ensure(draws, drawOf(event, field, label), () => isDrawn(random)) ? [[cell, count / DETAIL_SHARE]] : [];
  });
}

/** Rounds to one of the two neighbouring powers of two, with chances that leave the expected value as it is. */
export function roundAtRandom(count: number, random: () => number): number {
  if (count < 1) return 0;
  if (count >= MAX_COUNT) return MAX_COUNT;
  const lower = 2 ** (31 - Math.clz32(count));
  return random() < count / lower - 1 ? 2 * lower : lower;
}

/** The chance that an answer is flipped. */
export function flipChance(epsilon: number): number {
  return 1 / (1 + Math.exp(epsilon));
}

/** False if fewer than one answer in a hundred is flipped. That hides too little to be called noise to a user. */
export function isNoisy(epsilon: number): boolean {
  return flipChance(epsilon) >= 0.01;
}

/** Randomised response: 1 for used and 0 for not, and the opposite with `flipChance`. */
export function flipAtRandom(count: number, epsilon: number, random: () => number): number {
  const used = count > 0;
  const flipped = random() < flipChance(epsilon);
  return used === flipped ? 0 : 1;
}
