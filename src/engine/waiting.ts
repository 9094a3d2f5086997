// Deletes or inspects all unsent data: the queue, summary counts, heartbeat counters and the files that record runs in
// progress. This data is deleted whenever the queue's checksum key is replaced.
import { deleteCounts } from '../anonymous/counts.js';
import type { Collected } from '../consent/machine.js';
import { isSummary } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import { revoke } from '../platform/lock.js';
import { SENDER_LOCK } from '../sender/job.js';
import { COUNTERS_FILE } from '../store/counters.js';
import { asideOf, IDENTITY_FILE, type Store } from '../store/folder.js';
import { HISTORY_DRAFT } from '../store/history.js';
import { readIdentity } from '../store/identity.js';
import { updateLedger } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { countQueued, queueFiles, readEvents } from '../store/queue.js';
import { notesIn } from '../store/run-notes.js';

/**
 * Deletes all unsent data, and records the loss under `cause`. Throws if deletion fails. The caller holds the state
 * lock.
 */
export function deleteUnsent(store: Store, cause: 'evicted' | 'damaged', now: number): void {
  let lost = countQueued(store);
  try {
    const notes = notesIn(store).map(({ file }) => file);
    for (const name of [...queueFiles(store), HISTORY_DRAFT, COUNTERS_FILE, ...notes]) store.remove(name);
    lost += deleteCounts(store, now);
  } finally {
    if (lost > 0) updateLedger(store, { [cause]: lost });
  }
  // A running sender will exit when it sees that the queue's checksum key has changed. Revoke its lock so that the next
  // run can start another.
  revoke(store, SENDER_LOCK);
}

/** Infers from the state folder what was collected for `destination`. An identity file exists only after consent. */
export function collectedIn(store: Store, destination: string, now: number): Collected {
  if (!store.stat(IDENTITY_FILE) && !store.stat(asideOf(IDENTITY_FILE))) return 'nothing';
  const identity = attempt(() => readIdentity(store));
  if (!identity) return 'single_events';
  const { events } = readEvents(store, queueFiles(store), lineKey(identity.queueKey, destination), now);
  const hasSingleEvents = identity.id !== null || events.some(({ event }) => !isSummary(event));
  return hasSingleEvents ? 'single_events' : 'summaries';
}
