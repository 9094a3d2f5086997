import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DATA, type Store } from './folder.js';

/** The file that stores the counts of lost events and the retry state of delivery. */
export const LEDGER_FILE: string = `${DATA}/ledger.json`;

/** The number of events that will never be delivered, by cause. */
export type Losses = Record<'rejected' | 'evicted' | 'refused' | 'damaged', number>;

/** The outcome of the latest delivery request. */
export interface LastDelivery {
  readonly at: string;
  readonly sent: number;
  /** A status such as `HTTP 503` or a code such as `ECONNREFUSED`; null after a success. */
  readonly error: string | null;
}

/** The backoff state after failed deliveries. `askedMs` is the server's `Retry-After`. */
export interface Pause {
  readonly since: number;
  readonly failures: number;
  readonly backoffMs: number;
  readonly askedMs: number;
}

/** The contents of `ledger.json`, format version 1: lost event counts and the delivery state kept between runs. */
export interface Ledger extends Readonly<Losses> {
  readonly last: LastDelivery | undefined;
  readonly pause: Pause | undefined;
  /** A separate backoff for the batches that the server postponed, so that they do not delay other batches. */
  readonly postponed: Pause | undefined;
}

/** The updates that a delivery request makes to the stored last result and backoff state. */
export type LedgerChanges = Partial<Omit<Ledger, keyof Losses>>;

/** Reads the lost event counts and the delivery state. Returns empty values if the file is missing or corrupt. */
export function readLedger(files: Files): Ledger {
  const stored = parseObject(attempt(() => files.read(LEDGER_FILE))) ?? {};
  return {
    rejected: asCount(stored.rejected),
    evicted: asCount(stored.evicted),
    refused: asCount(stored.refused),
    damaged: asCount(stored.damaged),
    last: isObject(stored.last) ? (stored.last as unknown as LastDelivery) : undefined,
    pause: isObject(stored.pause) ? (stored.pause as unknown as Pause) : undefined,
    postponed: isObject(stored.postponed) ? (stored.postponed as unknown as Pause) : undefined,
  };
}

/**
 * Adds `losses` to the stored counts of lost events, and applies `changes`. Never throws, so a full disk cannot stop
 * the caller.
 */
export function updateLedger(store: Store, losses: Partial<Losses>, changes?: LedgerChanges): void {
  attempt(() =>
    store.locked(() => {
      const ledger = { version: 1, ...readLedger(store), ...changes };
      for (const [cause, count] of Object.entries(losses)) ledger[cause as keyof Losses] += count;
      store.write(LEDGER_FILE, JSON.stringify(ledger));
    }),
  );
}
