// Whether the queue has anything to send now.
import type { Files } from '../platform/files.js';
import { readLedger } from '../store/ledger.js';
import { isPostponed, OPEN_FILE, segmentsOf } from '../store/queue.js';
import { remainingMs } from './backoff.js';

/** True once the postponed batches are to be tried again. */
export function arePostponedDue(files: Files): boolean {
  return remainingMs(readLedger(files).postponed, Date.now(), false) === 0;
}

/** True if the queue holds more than postponed batches that must still wait. */
export function hasEventsDue(files: Files): boolean {
  return (
    !!files.stat(OPEN_FILE) || segmentsOf(files).some((segment) => !isPostponed(segment) || arePostponedDue(files))
  );
}
