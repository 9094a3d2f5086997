// What a host and its detached sender agree on.

import type { Route } from '../destinations/route.js';
import type { Files } from '../platform/files.js';
import type { Lock } from '../platform/lock.js';
import { DATA } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { remainingMs } from './backoff.js';

/** No sender lives this long. */
export const SENDER_LOCK: Lock = { folder: DATA, name: 'sender', maxSeconds: 45 };

/** A sender starts no pass over the queue after this. */
export const SENDER_WORK_MS: number = 32_000;

/** The variable that carries the order. Arguments would show a collector's headers to every user of `ps`. */
export const ORDER_VARIABLE: string = 'ASKFIRST_SENDER_ORDER';

/** What the sender is told. */
export interface Order {
  readonly directory: string;
  readonly route: Route;
  readonly seal: string;
  readonly markerFiles: readonly string[];
}

/** False while the server has asked for a pause that a new sender would not live to see the end of. */
export function isWorthStarting(files: Files): boolean {
  return remainingMs(readLedger(files).pause, Date.now(), false) < SENDER_WORK_MS - 2000;
}
