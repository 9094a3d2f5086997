// The entry point of the lazily loaded `manager.cjs`, which holds rarely needed code: consent changes, status and
// preview, building summaries, and deleting unsent data that can no longer be verified.

import { closeFirstRun, closePeriod } from '../anonymous/closing.js';
import { type ChoiceListeners, type Choices, createChoices } from './choices.js';
import { createInspection, type Inspection } from './inspect.js';
import type { Parts } from './parts.js';
import { deleteUnsent } from './waiting.js';

export { printLine, printObservation } from './dry-run.js';

/** The rarely used operations, which are loaded lazily so that an ordinary run starts faster. */
export interface Manager extends Choices, Inspection {
  readonly closePeriod: typeof closePeriod;
  readonly closeFirstRun: typeof closeFirstRun;
  /**
   * Deletes unsent data after the key of its checksums is lost, since it may predate the current consent. Throws on
   * failure. The caller holds the state lock.
   */
  deleteKeyless(): void;
}

/** Creates the rarely used operations: consent changes, inspection and building summaries. */
export function createManager(parts: Parts, listeners: ChoiceListeners): Manager {
  return {
    ...createChoices(parts, listeners),
    ...createInspection(parts),
    closePeriod,
    closeFirstRun,
    deleteKeyless: () => deleteUnsent(parts.store, 'damaged', parts.effects.now()),
  };
}
