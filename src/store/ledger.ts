import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DATA, type Store } from './folder.js';

export const LEDGER_FILE: string = `${DATA}/ledger.json`;

/** Events that will never arrive, by cause. */
export type Losses = Record<'rejected' | 'evicted' | 'refused' | 'damaged', number>;

/** The outcome of the latest request. */
export interface LastDelivery {
  readonly at: string;
  readonly sent: number;
  /** A status such as `HTTP 503` or a code such as `ECONNREFUSED`; null after a success. */
  readonly error: string | null;
}

/** A pause after failures. `askedMs` is the server's `Retry-After`. */
export interface Pause {
  readonly since: number;
  readonly failures: number;
  readonly backoffMs: number;
  readonly askedMs: number;
}

/** What delivery remembers between runs, format version 1. */
export interface Ledger extends Readonly<Losses> {
  readonly last: LastDelivery | undefined;
  readonly pause: Pause | undefined;
  /** The pause of the postponed batches alone. */
  readonly postponed: Pause | undefined;
}

/** What a request changes in the ledger, besides the losses. */
export type LedgerChanges = Partial<Omit<Ledger, keyof Losses>>;

/** The ledger; empty if it is missing or corrupt. */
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

/** Adds `losses` to the ledger and applies `changes`. Never throws: a full disk must not stop what is being done. */
export function tally(store: Store, losses: Partial<Losses>, changes?: LedgerChanges): void {
  attempt(() =>
    store.locked(() => {
      const ledger = { version: 1, ...readLedger(store), ...changes };
      for (const [cause, count] of Object.entries(losses)) ledger[cause as keyof Losses] += count;
      store.write(LEDGER_FILE, JSON.stringify(ledger));
    }),
  );
}
