// Writes a consent transition to disk. Wherever a kill or a full disk interrupts the write, telemetry ends up
// unchanged, as the user decided, or off.

import type { Transition } from '../consent/machine.js';
import { type ConsentRecord, RECORD_FILE, readRecord, type Stored } from '../consent/record.js';
import { attempt, codedError, swallow } from '../platform/attempt.js';
import { recordText } from '../platform/conf-writer.js';
import {
  asideOf,
  DATA,
  IDENTITY_FILE,
  IGNORE_FILE,
  makeDataFolder,
  STATE_LOCK,
  type Store,
  tokenFile,
} from '../store/folder.js';
import { asFormerId, FORMER_ID_FILES, readFormerIds, writeFormerIds } from '../store/former-ids.js';
import { HISTORY_FILES } from '../store/history.js';
import { type Identity, readIdentity, writeIdentity } from '../store/identity.js';
import { LEDGER_FILE } from '../store/ledger.js';
import type { Effects } from './effects.js';
import { deleteUnsent } from './waiting.js';

/** The lock timeout for a consent decision. It exceeds the lock's expiry, so even a hung process cannot block it. */
const DECISION_WAIT_MS = (STATE_LOCK.maxSeconds + 2) * 1000;

/** A consent transition, with the state folder that it applies to. */
interface Change extends Transition {
  readonly store: Store;
  /** The consent record that is being replaced. */
  readonly before: ConsentRecord;
}

type Sources = Pick<Effects, 'now' | 'uuid'>;
type WriteRecord = (record: ConsentRecord) => void;

const tokenFilesOf = ({ token }: ConsentRecord): string[] => (token ? [tokenFile(token)] : []);

/** Deletes everything in the data folder except the files in `kept`. */
function eraseData(store: Store, kept: readonly string[] = []): void {
  // Delete the identity first: without its key the queue cannot be sent, even if deleting the rest fails.
  store.remove(IDENTITY_FILE);
  if (!kept.some((name) => store.stat(name))) return void store.remove(DATA);
  for (const name of store.list(DATA).map((entry) => `${DATA}/${entry}`)) {
    if (name !== IGNORE_FILE && !kept.includes(name)) store.remove(name);
  }
}

/**
 * Saves a retired install ID so that the user can still request deletion of its events. If the user opted out of
 * `install_id`, all former IDs are deleted instead.
 */
function keepFormerId({ store, before, record }: Change, identity: Identity | undefined, now: number): void {
  const ids = [...asFormerId(identity, before, now), ...readFormerIds(store, now)];
  // An ID is only ever sent to the origin that it was used with, so drop the IDs of other destinations.
  const usable = ids.filter(({ destination }) => destination === (record.destination ?? destination));
  writeFormerIds(store, record.answers?.leftOut.includes('install_id') ? [] : usable);
}

/**
 * Deletes all unsent data after the user consents to less. If the consent no longer allows an install ID, the ID is
 * retired and the history, which contains it, is deleted.
 */
function narrowData(change: Change, identity: Identity | undefined, { now, uuid }: Sources): void {
  const { store, record } = change;
  const keepsId = record.answers?.yeses.some((yes) => yes.rotateDays !== null);
  if (identity?.id && !keepsId) for (const name of HISTORY_FILES) store.remove(name);
  deleteUnsent(store, 'evicted', now());
  if (!keepsId) attempt(() => keepFormerId(change, identity, now()));
  if (!identity) return;
  writeIdentity(store, { ...(keepsId ? identity : { id: null, secret: uuid(), since: now() }), queueKey: uuid() });
}

function restartData(change: Change, identity: Identity | undefined, now: number): void {
  attempt(() => keepFormerId(change, identity, now));
  const history = change.data === 'restarted_with_history' ? [...HISTORY_FILES, LEDGER_FILE] : [];
  eraseData(change.store, [...tokenFilesOf(change.record), ...FORMER_ID_FILES, ...history]);
}

/**
 * Stores an opt-out. The record is written before data is deleted, so a kill cannot leave consent active without its
 * data.
 */
function storeNo(change: Change, write: WriteRecord, { now }: Sources): void {
  const { store, before, record, data } = change;
  try {
    if (before.fault) store.rename(RECORD_FILE, asideOf(RECORD_FILE));
    write(record);
    if (before.fault) store.remove(asideOf(RECORD_FILE));
  } catch (error) {
    // Restore the corrupt record: it counts as an opt-out, whereas a missing record would mean undecided.
    if (before.fault) attempt(() => store.rename(asideOf(RECORD_FILE), RECORD_FILE));
    if (data === 'restarted') throw error;
    swallow(error);
    // The disk may be full. Deleting the marker file that consent needs turns telemetry off, deleting the data frees
    // space, and overwriting the consent record in place needs none.
    for (const name of tokenFilesOf(before)) attempt(() => store.remove(name));
    if (data !== 'kept') attempt(() => eraseData(store));
    if (store.stat(RECORD_FILE)) store.overwrite(RECORD_FILE, recordText(record));
    else write(record);
  }
  attempt(() => {
    if (data === 'erased') eraseData(store);
    if (data === 'restarted') restartData(change, readIdentity(store), now());
  });
}

/**
 * Stores consent, and rolls back if that fails, so old data is deleted last. Meanwhile `identity.json` is moved aside:
 * nothing is sent without it, and after a kill the next run deletes the unsent data before making a new identity.
 */
function storeYes(change: Change, write: WriteRecord, sources: Sources): void {
  const { store, before, record, data } = change;
  const identity = data === 'kept' ? undefined : attempt(() => readIdentity(store));
  const token = tokenFile(String(record.token));
  // In a custom state folder, the file that proves consent on this machine holds the ID of the last opt-out (`mark`),
  // so that a newer opt-out can be detected.
  const tokenText = (store.defaultFolder && record.mark) || '';
  const newFiles = [DATA, IGNORE_FILE, token].filter((name) => !store.stat(name));
  const movedAside: string[] = [];
  function moveAside(name: string): void {
    if (store.rename(name, asideOf(name))) movedAside.push(name);
  }
  try {
    makeDataFolder(store);
    if (before.fault) moveAside(RECORD_FILE);
    if (data !== 'kept') moveAside(IDENTITY_FILE);
    if (store.defaultFolder && (store.read(token) ?? tokenText) !== tokenText) moveAside(token);
    if (!tokenText) store.touch(token);
    else if (!store.stat(token)) store.write(token, tokenText);
    writeOrRestore(change, write);
  } catch (error) {
    for (const name of movedAside.reverse()) store.rename(asideOf(name), name);
    for (const name of newFiles) attempt(() => store.remove(name));
    throw error;
  }
  // The consent is stored now, so errors in the cleanup below are ignored.
  attempt(() => {
    if (before.token !== record.token) for (const name of tokenFilesOf(before)) store.remove(name);
    for (const name of movedAside.filter((aside) => aside !== IDENTITY_FILE)) store.remove(asideOf(name));
    if (data === 'narrowed') narrowData(change, identity, sources);
    else if (data !== 'kept') restartData(change, identity, sources.now());
  });
}

/** Writes the new consent record. If a full disk leaves it half written, restores the previous record and rethrows. */
function writeOrRestore({ store, before, record }: Change, write: WriteRecord): void {
  try {
    write(record);
  } catch (error) {
    if (!before.fault && readRecord(store).fault) attempt(() => write(before));
    throw error;
  }
}

/**
 * Reads the consent record, applies `transition` and stores the result, all under the state lock. Returns the applied
 * transition, and throws if it could not be stored. `waitMs` is the lock timeout.
 */
export function changeRecord(
  store: Store,
  sources: Sources,
  read: () => Stored,
  transition: (before: Stored) => Transition | undefined,
  waitMs: number = DECISION_WAIT_MS,
): Transition | undefined {
  if (store.isRootInOthersFolder()) throw codedError('OTHER_OWNER');
  const writeJson = store.recordWriter();
  function write(record: ConsentRecord): void {
    writeJson(RECORD_FILE, record);
    if (readRecord(store).fault) throw codedError('ENOSPC');
  }
  let hasLock = false;
  function apply(): Transition | undefined {
    const stored = read();
    const next = transition(stored);
    if (!next) return undefined;
    const change = { ...next, store, before: stored.record };
    if (next.data === 'untouched') writeOrRestore(change, write);
    else if (next.record.enabled) storeYes(change, write, sources);
    else storeNo(change, write, sources);
    return next;
  }
  store.makeFolder('');
  try {
    return store.locked(() => {
      hasLock = true;
      return apply();
    }, waitMs);
  } catch (error) {
    // The disk may be too full even for an empty lock file. An opt-out must still work, so apply it without the lock.
    if (hasLock || transition(read())?.data !== 'erased') throw error;
    return apply();
  }
}

/**
 * Deletes the IDs, queue, counts and history, and keeps the files that record the user's consent. Returns false if
 * there was no data, and throws if deletion fails.
 */
export function purge(store: Store): boolean {
  if (!store.stat(DATA)) return false;
  store.locked(() => eraseData(store, tokenFilesOf(readRecord(store))), DECISION_WAIT_MS);
  return true;
}
