// How a decision reaches the disk, and takes effect in every process.
import { type ConsentRecord, RECORD_FILE, readRecord } from '../consent/record.js';
import type { Transition } from '../consent/transitions.js';
import { attempt, failure } from '../platform/attempt.js';
import { isContested } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { DATA, REQUEST_LOCK, STATE_LOCK, type Store } from './folder.js';
import { IDENTITY_FILE } from './identity.js';

/** A decision outwaits even a holder that hangs. */
export const DECISION_WAIT_MS: number = (STATE_LOCK.maxSeconds + 2) * 1000;
const REQUEST_WAIT_MS = 3000;

function eraseData(store: Store, how: Transition['data']): void {
  if (how === 'kept') return;
  // Without the identity nothing in the queue can be sent, even if the rest resists deletion.
  store.remove(IDENTITY_FILE);
  if (how === 'erased') store.remove(DATA);
  else for (const name of store.list(DATA)) if (!/^(history\.|\.gitignore)/.test(name)) store.remove(`${DATA}/${name}`);
}

/** Waits until whoever is in the middle of a request has seen that the queue's key is gone, and given up. */
export async function awaitRequests(store: Store): Promise<void> {
  const start = elapsed();
  while (isContested(store, REQUEST_LOCK) && elapsed() - start < REQUEST_WAIT_MS) await sleep(10);
}

/** Applies `change` to the record as it is under the lock, and gives what it did. Throws if that is not stored. */
export function changeRecord(
  store: Store,
  change: (before: ConsentRecord) => Transition | undefined,
  waitMs: number = DECISION_WAIT_MS,
): Transition | undefined {
  if (store.isBorrowed()) throw failure('OTHER_OWNER');
  const write = store.recordWriter();
  store.makeFolder('');
  return store.locked(() => {
    const before = readRecord(store);
    const next = change(before);
    if (!next) return undefined;
    // Erasing comes first: a new yes must not find old events, and a full disk gains room for a no.
    if (next.record.enabled) eraseData(store, next.data);
    else attempt(() => eraseData(store, next.data));
    if (before.fault) store.remove(RECORD_FILE);
    write(RECORD_FILE, next.record);
    if (readRecord(store).fault) throw failure('ENOSPC');
    return next;
  }, waitMs);
}

/** Deletes the ID, queue, counts and history, and keeps the decision. Throws if any remains. */
export async function purge(store: Store): Promise<void> {
  if (!store.stat(DATA)) return;
  store.locked(() => eraseData(store, 'erased'), DECISION_WAIT_MS);
  await awaitRequests(store);
}
