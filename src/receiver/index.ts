// The `askfirst/receiver` entry point, for running a receiver on any platform that has the Fetch API.

import { check } from '../declaration/check.js';
import { fromDeclarationJson } from '../declaration/json.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { receive, responseOf } from './fetch.js';
import { createRecentErasures, erasuresIn } from './recent-erasures.js';
import { createReception, SERVER_BUDGET, type Storage } from './reception.js';
import { releasesOf } from './releases.js';

export type { TelemetryEvent } from '../declaration/spec.js';

/** Your storage for received events. If either function throws or rejects, your tool gets a 503 and retries later. */
export interface ReceiverStore {
  /**
   * Stores events, and resolves once they are durable. Make it idempotent: a retry repeats an event with the same
   * `uuid`.
   */
  keep(events: TelemetryEvent[]): unknown;
  /** Deletes every event whose `distinct_id` is `id`. */
  erase(id: string): unknown;
}

/** The options of `createReceiver`. */
export interface ReceiverOptions {
  /** The parsed output of `askfirst docs MODULE --json`, for each release of your tool that is still in use. */
  readonly declarations: readonly unknown[];
  /** Where to store and erase events. */
  readonly store: ReceiverStore;
}

/**
 * Adapts the maintainer's store to the internal interface. Recently erased IDs are remembered in memory, because the
 * store has no place for them. Expiry is left to the store.
 */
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
 * Creates a request handler for what `posthog()` and `otlp()` send. It passes to `store` only what one of the
 * declarations could have sent. Your store must delete expired events itself.
 *
 * @example
 * ```js
 * const events = new Map();
 * const receiver = createReceiver({
 *   declarations: [JSON.parse(fs.readFileSync('declarations/1.4.0.json', 'utf8'))],
 *   store: {
 *     keep: (batch) => batch.forEach((event) => events.set(event.uuid, event)),
 *     erase: (id) => events.forEach((event) => event.distinct_id === id && events.delete(event.uuid)),
 *   },
 * });
 * const response = await receiver(new Request('http://127.0.0.1:4318/v1/logs', { method: 'POST', body: '{}' }));
 * ```
 *
 * @throws TypeError if a declaration or the store is invalid.
 */
export function createReceiver({ declarations, store }: ReceiverOptions): (request: Request) => Promise<Response> {
  check(Array.isArray(declarations) && declarations.length > 0, 'declarations', 'must be a list of at least one');
  check(typeof store?.keep === 'function' && typeof store.erase === 'function', 'store', 'must have keep and erase');
  const reception = createReception(releasesOf(declarations.map(fromDeclarationJson)), SERVER_BUDGET);
  const storage = storageOf(store);
  return async (request) => responseOf(await receive(request, reception, storage));
}
