// How a decision reaches the disk, and takes effect in every process.
import { type ConsentRecord, RECORD_FILE, readRecord, stateOf } from '../consent/record.js';
import type { Transition } from '../consent/transitions.js';
import { attempt, failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { isContested } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { DATA, REQUEST_LOCK, STATE_LOCK, type Store } from './folder.js';
import { IDENTITY_FILE, readIdentity } from './identity.js';

/** A decision outwaits even a holder that hangs. */
const LOCK_WAIT_MS = (STATE_LOCK.maxSeconds + 2) * 1000;
const REQUEST_WAIT_MS = 3000;

/** True if a yes to `destination` stands, and `queueKey`, if given, is still in use: no `off` or `purge` came since. */
export function stillAgreed(files: Files, destination: string, queueKey?: string): boolean {
  if (!stateOf(readRecord(files), destination).enabled) return false;
  return queueKey === undefined || attempt(() => readIdentity(files))?.queueKey === queueKey;
}

function eraseData(store: Store): void {
  // Without the identity nothing in the queue can be sent, even if the rest resists deletion.
  store.remove(IDENTITY_FILE);
  store.remove(DATA);
}

/** Waits until whoever is in the middle of a request has seen the change and given up. */
async function awaitRequests(store: Store): Promise<void> {
  const start = elapsed();
  while (isContested(store, REQUEST_LOCK) && elapsed() - start < REQUEST_WAIT_MS) await sleep(10);
}

/** Applies `change` to the record as it is under the lock. False if it changed nothing; throws if unstored. */
export async function decide(
  store: Store,
  change: (before: ConsentRecord) => Transition | undefined,
): Promise<boolean> {
  if (store.isBorrowed()) throw failure('OTHER_OWNER');
  const write = store.recordWriter();
  store.makeFolder('');
  const made = store.locked(() => {
    const before = readRecord(store);
    const next = change(before);
    if (!next) return undefined;
    // Erasing comes first: a new yes must not find old events, and a full disk gains room for a no.
    if (next.erase && next.record.enabled) eraseData(store);
    else if (next.erase) attempt(() => eraseData(store));
    if (before.fault) store.remove(RECORD_FILE);
    write(RECORD_FILE, next.record);
    if (readRecord(store).fault) throw failure('ENOSPC');
    return next;
  }, LOCK_WAIT_MS);
  if (made?.erase) await awaitRequests(store);
  return made !== undefined;
}

/** Deletes the ID, queue, counters and history, and keeps the decision. Throws if any remains. */
export async function purge(store: Store): Promise<void> {
  if (!store.stat(DATA)) return;
  store.locked(() => eraseData(store), LOCK_WAIT_MS);
  await awaitRequests(store);
}
