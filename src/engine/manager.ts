// `manager.cjs` in the package: all that happens rarely. That is the user's choices, what they can inspect, the end of
// a period or of a release's first run, and deleting what has lost its key.

import { closeFirstRun, closePeriod } from '../anonymous/closing.js';
import { type ChoiceListeners, type Choices, createChoices } from './choices.js';
import { createInspection, type Inspection } from './inspect.js';
import type { Parts } from './parts.js';
import { deleteWaiting } from './waiting.js';

export { printLine, printObservation } from './dry-run.js';

/** What a run that only records does not need. */
export interface Manager extends Choices, Inspection {
  readonly closePeriod: typeof closePeriod;
  readonly closeFirstRun: typeof closeFirstRun;
  /** Deletes what waits although there is no queue key. Throws if it cannot. The caller holds the state lock. */
  deleteKeyless(): void;
}

/** Creates the manager. */
export function createManager(parts: Parts, listeners: ChoiceListeners): Manager {
  return {
    ...createChoices(parts, listeners),
    ...createInspection(parts),
    closePeriod,
    closeFirstRun,
    deleteKeyless: () => deleteWaiting(parts.store, 'damaged', parts.effects.now()),
  };
}
