// The request lock, which lets an opt-out wait until every request in flight has ended.
import { attempt } from '../platform/attempt.js';
import { isContested, type Lease, tryLock } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { REQUEST_LOCK, type Store } from './folder.js';

const REQUEST_WAIT_MS = 3000;

/**
 * Takes the request lock in this state folder and in the default one, where an opt-out from any folder waits for it.
 * Returns a function that releases both, or `undefined` if another sender holds either.
 */
export function lockRequests(store: Store): (() => void) | undefined {
  const own = tryLock(store, REQUEST_LOCK);
  const { defaultFolder } = store;
  if (!own || !defaultFolder) return own?.release;
  // If the default folder is not writable, go on without its lock: no opt-out can be stored there either.
  const other = attempt((): Lease | 'held' | undefined => {
    if (defaultFolder.isRootInOthersFolder()) return undefined;
    if (!defaultFolder.stat('')) defaultFolder.makeFolder('');
    return tryLock(defaultFolder, REQUEST_LOCK) ?? 'held';
  });
  if (other === 'held') return void own.release();
  return () => {
    other?.release();
    own.release();
  };
}

/** Waits up to 3 s for any sender with a request in flight to notice the opt-out and release the request lock. */
export async function awaitRequests(store: Store): Promise<void> {
  const start = elapsed();
  while (attempt(() => isContested(store, REQUEST_LOCK)) && elapsed() - start < REQUEST_WAIT_MS) await sleep(10);
}
