// `askfirst/receiver`: what the Worker is built on, for other platforms.

import { check } from '../declaration/check.js';
import { fromDeclarationJson } from '../declaration/json.js';
import type { ReceiverStore } from './fetch.js';
import { receive, responseOf } from './fetch.js';
import { createReception, SERVER_BUDGET } from './reception.js';
import { releasesOf } from './releases.js';

export type { TelemetryEvent } from '../declaration/spec.js';
export type { ReceiverStore } from './fetch.js';

/** The options of `createReceiver`. */
export interface ReceiverOptions {
  /** For each release in use, the parsed output of `askfirst docs MODULE --json`. */
  readonly declarations: readonly unknown[];
  readonly store: ReceiverStore;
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
  return async (request) => responseOf(await receive(request, reception, store));
}
