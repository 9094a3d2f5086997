// Builds a summary's `counts` property: sampled and rounded for the server, or exact for display to the user.
import type { Terms } from '../consent/terms.js';
import { PLACEHOLDER_ID } from '../declaration/spec.js';
import type { CountedCell, Counts } from '../declaration/summary/cells.js';
import type { RandomSource } from '../platform/random.js';
import type { EventScanner } from '../scan/event.js';
import { countsOf, everyCell, type Layouts, permittedLayouts, usedCells } from './cells.js';
import { fitToSizeLimit } from './fit.js';
import { drawDetails, randomisedResponse, roundAtRandom } from './noise.js';
import type { SummaryRecipe } from './recipe.js';
import type { ReleaseCounts } from './releases.js';
import { areClean, isCleanFrame, stringsToScan } from './scan.js';
import type { Summariser } from './summary.js';

/** The inputs for building any summary: the tool's settings, the user's consent and the personal-data scanner. */
export interface SummaryInputs {
  readonly recipe: SummaryRecipe;
  readonly permit: Terms;
  readonly scan: EventScanner;
}

/**
 * Two random sources: `random` picks the field values that a summary includes, and `secureRandom` rounds counts and
 * adds differential privacy noise.
 */
export type Randomness = RandomSource & { random(): number };

function noisyCells(
  layouts: Layouts,
  counts: Counts,
  scan: EventScanner,
  flip: (count: number) => number,
): CountedCell[] {
  return everyCell(layouts, counts).map(([cell, count]) => {
    // Random noise can report an unused value as used. Prevent that for a name that the personal-data scanner rejects,
    // or the whole summary would be dropped.
    const names = cell.flatMap((name) => (typeof name === 'string' ? stringsToScan(name, cell[2]) : []));
    return [cell, flip(count) && areClean(scan, names) ? 1 : 0];
  });
}

function exactCells(layouts: Layouts, counts: Counts, scan: EventScanner): CountedCell[] {
  return usedCells(layouts, counts, (frame) => isCleanFrame(scan, frame));
}

/**
 * Returns the builder of summaries for sending. For privacy it samples and rounds the counts or, if the differential
 * privacy parameter `epsilon` is set, applies randomised response.
 */
export function blurringSummariser({ recipe, permit, scan }: SummaryInputs, randomness: Randomness): Summariser {
  const { random, secureRandom, uuid } = randomness;
  const { catalog, epsilon } = recipe;
  const layouts = permittedLayouts(catalog, permit);
  function blurredCells({ counts, isUnsampled }: Omit<ReleaseCounts, 'version'>): CountedCell[] {
    if (epsilon !== undefined)
      return noisyCells(layouts, counts, scan, (count) => randomisedResponse(count, epsilon, secureRandom));
    const exact = exactCells(layouts, counts, scan);
    const told = fitToSizeLimit(layouts, isUnsampled ? exact : drawDetails(exact, random));
    return told.map(([cell, count]) => [cell, roundAtRandom(count, secureRandom)]);
  }
  return { recipe, permit, layouts, random, uuid, layOut: (release) => countsOf(blurredCells(release)) };
}

/** Returns a builder of summaries with exact counts and no sampling, for display to the user only. */
export function exactSummariser({ recipe, permit, scan }: SummaryInputs): Summariser {
  const layouts = permittedLayouts(recipe.catalog, permit);
  const layOut: Summariser['layOut'] = ({ counts }) =>
    countsOf(fitToSizeLimit(layouts, exactCells(layouts, counts, scan)));
  return { recipe, permit, layouts, random: () => 0, uuid: () => PLACEHOLDER_ID, layOut };
}
