// `askfirst/receiver`: what the Worker is built on, for other platforms.

import { check } from '../declaration/check.js';
import { fromDeclarationJson } from '../declaration/json.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { receive, responseOf } from './fetch.js';
import { createRecentErasures, erasuresIn } from './recent-erasures.js';
import { createReception, SERVER_BUDGET, type Storage } from './reception.js';
import { releasesOf } from './releases.js';

export type { TelemetryEvent } from '../declaration/spec.js';

/** Where a receiver keeps events. If either function throws or rejects, the host gets a 503 and tries again later. */
export interface ReceiverStore {
  /** Resolves once the events are safe. An event can come again, under the same `uuid`. */
  keep(events: TelemetryEvent[]): unknown;
  /** Deletes every event with this `distinct_id`. */
  erase(id: string): unknown;
}

/** The options of `createReceiver`. */
export interface ReceiverOptions {
  /** For each release in use, the parsed output of `askfirst docs MODULE --json`. */
  readonly declarations: readonly unknown[];
  readonly store: ReceiverStore;
}

/** The store does its own expiry, and has no place for recent erasures, so those stay in memory. */
function storageOf(store: ReceiverStore): Storage {
  const recent = createRecentErasures();
  return {
    isInDoubt: () => false,
    async store(accepted) {
      recent.prune(accepted.now);
      recent.add(erasuresIn(accepted));
      for (const id of new Set(accepted.toErase)) await store.erase(id);
      recent.dropFrom(accepted);
      if (accepted.events.size > 0) await store.keep([...accepted.events.values()]);
    },
  };
}

/**
 * A function that answers what `posthog()` and `otlp()` send, and hands `store` only what a declaration could have sent.
 * Deleting what has expired is the store's job.
 *
 * @throws TypeError for a wrong declaration or store.
 */
export function createReceiver({ declarations, store }: ReceiverOptions): (request: Request) => Promise<Response> {
  check(Array.isArray(declarations) && declarations.length > 0, 'declarations', 'must be a list of at least one');
  check(typeof store?.keep === 'function' && typeof store.erase === 'function', 'store', 'must have keep and erase');
  const reception = createReception(releasesOf(declarations.map(fromDeclarationJson)), SERVER_BUDGET);
  const storage = storageOf(store);
  return async (request) => responseOf(await receive(request, reception, storage));
}
