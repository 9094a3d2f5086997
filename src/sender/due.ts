// Checks whether the event queue has anything that is ready to send.
import type { Files } from '../platform/files.js';
import { readLedger } from '../store/ledger.js';
import { isPostponed, OPEN_FILE, segmentsOf } from '../store/queue.js';
import { remainingMs } from './backoff.js';

/** Returns true if the separate backoff for postponed batches, which the server did not accept yet, has expired. */
export function arePostponedDue(files: Files): boolean {
  return remainingMs(readLedger(files).postponed, Date.now(), false) === 0;
}

/** Returns true if the queue has events to send now. Postponed batches count only after their backoff has expired. */
export function hasEventsDue(files: Files): boolean {
  return (
    !!files.stat(OPEN_FILE) || segmentsOf(files).some((segment) => !isPostponed(segment) || arePostponedDue(files))
  );
}
