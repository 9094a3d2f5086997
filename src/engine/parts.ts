import { termsOf } from '../consent/declared-terms.js';
import { createGate, type Gate } from '../consent/gate.js';
import type { ConsentRequest } from '../consent/machine.js';
import type { Terms } from '../consent/terms.js';
import { upgrade } from '../consent/upgrade.js';
import { type Builder, createBuilder } from '../events/builder.js';
import { createEventScanner, type EventScanner } from '../scan/event.js';
import { readStored, watchStored } from '../store/decision.js';
import { createStore, type Store } from '../store/folder.js';
import { createIdentities, type Identities } from '../store/identity.js';
import type { Effects } from './effects.js';
import type { Settings } from './settings.js';

/** The engine components that event capture and consent management share. */
export interface Parts {
  readonly settings: Settings;
  readonly effects: Effects;
  /**
   * What the tool collects (events, fields, IDs and retention), in the form that is compared with the user's stored
   * consent.
   */
  readonly declared: Terms;
  /** The consent state machine's inputs: where events go, what is collected, and when to prompt. */
  readonly request: ConsentRequest;
  readonly store: Store;
  readonly gate: Gate;
  readonly identities: Identities;
  readonly builder: Builder;
  readonly scan: EventScanner;
}

/**
 * Creates the library's shared components without reading any file. `deleteKeyless` deletes unsent data if the key of
 * its checksums is lost, since that data may predate the current consent.
 */
export function createParts(settings: Settings, effects: Effects, deleteKeyless: () => void): Parts {
  const { destination, options } = settings;
  const { now, uuid, machine } = effects;
  const { askAgainDays, askAfterRuns } = options;
  const declared = termsOf(settings);
  const request = {
    destination: destination.live ? destination.origin : undefined,
    declared,
    askAgainDays,
    askAfterRuns,
  };
  const store = createStore(effects.files, effects.defaultFiles);
  const gate = createGate(request, {
    stored: watchStored(store, () => upgrade(readStored(store), declared)),
    switches: effects.switches,
    now,
  });
  const blockedValues = [...(machine.blockedValues ?? []), ...(options.blockedValues ?? [])];
  return {
    settings,
    effects,
    declared,
    request,
    store,
    gate,
    identities: createIdentities(store, destination.origin, { now, uuid, deleteUnsent: deleteKeyless }),
    builder: createBuilder(settings, effects),
    scan: createEventScanner({ ...machine, blockedValues }),
  };
}
