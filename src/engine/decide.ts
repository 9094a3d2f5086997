// How a decision reaches the disk, and takes effect in every process.

import { type ConsentRecord, RECORD_FILE, readRecord } from '../consent/record.js';
import type { Transition } from '../consent/transitions.js';
import { attempt, failure } from '../platform/attempt.js';
import { isContested } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { DATA, REQUEST_LOCK, STATE_LOCK, type Store } from '../store/folder.js';
import { FORMER_ID_FILE, writeFormerId } from '../store/former-id.js';
import { HISTORY_FILES } from '../store/history.js';
import { IDENTITY_ASIDE, IDENTITY_FILE, type Identity, readIdentity, writeIdentity } from '../store/identity.js';
import { LEDGER_FILE } from '../store/ledger.js';
import type { Effects } from './effects.js';
import { deleteWaiting } from './waiting.js';

/** A decision outwaits even a holder that hangs. */
const DECISION_WAIT_MS = (STATE_LOCK.maxSeconds + 2) * 1000;
const REQUEST_WAIT_MS = 3000;
const RECORD_ASIDE = `${RECORD_FILE}.aside`;

type Sources = Pick<Effects, 'now' | 'uuid'>;
type WriteRecord = (record: ConsentRecord) => void;

function eraseData(store: Store): void {
  // Without the identity nothing in the queue can be sent, even if the rest resists deletion.
  store.remove(IDENTITY_FILE);
  store.remove(DATA);
}

function eraseAllButHistory(store: Store): void {
  const kept = [...HISTORY_FILES, LEDGER_FILE, `${DATA}/.gitignore`];
  for (const name of store.list(DATA)) if (!kept.includes(`${DATA}/${name}`)) store.remove(`${DATA}/${name}`);
}

/** Keeps an ID that is given up, so that its events can still be erased, unless the user has asked to have none. */
function keepIdApart(store: Store, { answers, destination = '' }: ConsentRecord, id: string | null, now: number): void {
  const days = Math.max(...(answers?.yeses ?? []).map(({ retentionDays }) => retentionDays ?? Infinity));
  if (answers?.leftOut.includes('install_id')) store.remove(FORMER_ID_FILE);
  else if (id) writeFormerId(store, { id, destination, since: now, days });
}

/** Deletes all that waits. The ID stays in use if `record` still allows one, and otherwise the history that shows it goes. */
function narrowData(store: Store, record: ConsentRecord, identity: Identity | undefined, sources: Sources): void {
  const keepsId = record.answers?.yeses.some((yes) => yes.rotateDays !== null);
  if (identity?.id && !keepsId) for (const name of HISTORY_FILES) store.remove(name);
  deleteWaiting(store, 'evicted', sources.now());
  if (!keepsId) attempt(() => keepIdApart(store, record, identity?.id ?? null, sources.now()));
  if (!identity) return;
  const rest = keepsId ? identity : { id: null, secret: sources.uuid(), since: sources.now() };
  writeIdentity(store, { ...rest, queueKey: sources.uuid() });
}

/** The data goes first, so that a full disk gains room for the no. */
function storeNo(store: Store, before: ConsentRecord, { record, data }: Transition, write: WriteRecord): void {
  if (data !== 'kept') attempt(() => eraseData(store));
  if (before.fault) store.remove(RECORD_FILE);
  write(record);
}

/**
 * A yes that cannot be stored changes nothing, so the data goes last. Until then the identity is set aside: nothing is
 * sent without it, and if this process is killed, the next one deletes what waits before it makes another.
 */
function storeYes(store: Store, before: ConsentRecord, next: Transition, write: WriteRecord, sources: Sources): void {
  const identity = next.data === 'narrowed' ? readIdentity(store) : undefined;
  let identityIsAside = false;
  try {
    if (before.fault) store.rename(RECORD_FILE, RECORD_ASIDE);
    identityIsAside = next.data !== 'kept' && store.rename(IDENTITY_FILE, IDENTITY_ASIDE);
    write(next.record);
  } catch (error) {
    if (identityIsAside) store.rename(IDENTITY_ASIDE, IDENTITY_FILE);
    if (before.fault) store.rename(RECORD_ASIDE, RECORD_FILE);
    // A disk that fills up during the write leaves half a record.
    else if (readRecord(store).fault) attempt(() => write(before));
    throw error;
  }
  // From here on the yes stands, whatever fails.
  attempt(() => {
    if (before.fault) store.remove(RECORD_ASIDE);
    if (next.data === 'erased') eraseData(store);
    else if (next.data === 'erased_but_history') eraseAllButHistory(store);
    else if (next.data === 'narrowed') narrowData(store, next.record, identity, sources);
  });
}

/** Applies `change` to the record as it is under the lock, and gives what it did. Throws if that is not stored. */
export function changeRecord(
  store: Store,
  sources: Sources,
  change: (before: ConsentRecord) => Transition | undefined,
  waitMs: number = DECISION_WAIT_MS,
): Transition | undefined {
  if (store.isBorrowed()) throw failure('OTHER_OWNER');
  const writeJson = store.recordWriter();
  function write(record: ConsentRecord): void {
    writeJson(RECORD_FILE, record);
    if (readRecord(store).fault) throw failure('ENOSPC');
  }
  store.makeFolder('');
  return store.locked(() => {
    const before = readRecord(store);
    const next = change(before);
    if (next?.record.enabled) storeYes(store, before, next, write, sources);
    else if (next) storeNo(store, before, next, write);
    return next;
  }, waitMs);
}

/** Waits until whoever is in the middle of a request has seen that the queue's key is gone, and given up. */
export async function awaitRequests(store: Store): Promise<void> {
  const start = elapsed();
  while (isContested(store, REQUEST_LOCK) && elapsed() - start < REQUEST_WAIT_MS) await sleep(10);
}

/** Deletes the ID, queue, counts and history, and keeps the decision. Throws if any remains. */
export async function purge(store: Store): Promise<void> {
  if (!store.stat(DATA)) return;
  store.locked(() => eraseData(store), DECISION_WAIT_MS);
  await awaitRequests(store);
}
