// The entry point of `loop.cjs`, which is loaded lazily to send events from the tool's own process.
import type { CheckedDestination } from '../destinations/destination.js';
import { elapsed } from '../platform/time.js';
import { createHeldOpen } from './held-open.js';
import { createInline, type InlineParts, PACE_MS } from './inline.js';
import type { Loop } from './loop.js';
import { startThread } from './thread.js';

export { send } from '../destinations/send.js';
export { createLoop } from './loop.js';

/**
 * Wraps `deliver` in a short unref'd delay that merges repeated calls. If the thread ends first, `deliver` is not
 * called.
 */
function ifStillRunning(deliver: () => void): () => void {
  let isScheduled = false;
  return () => {
    if (isScheduled) return;
    isScheduled = true;
    setTimeout(() => {
      isScheduled = false;
      deliver();
    }, PACE_MS).unref();
  };
}

/**
 * Sets up sending from the tool's own process (inline delivery). Returns the function to call after queuing an event.
 */
export function deliveryInHost(
  plan: Pick<InlineParts, 'store' | 'processEnd' | 'job'> & { readonly destination: CheckedDestination },
  loadLoop: () => Loop,
): () => void {
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  // Only the main thread may delay its exit to send. The tool's worker threads send while they run, and leave the rest
  // queued.
  const processEnd = isMainThread ? plan.processEnd : { listenLast() {} };
  const deliverHeldOpen = createHeldOpen(loadLoop);
  // A custom destination is a function, which cannot be passed to a worker thread, so it runs on this thread.
  const isCustom = plan.destination.kind === 'custom';
  const deliver = isCustom
    ? deliverHeldOpen
    : createInline({ ...plan, processEnd, elapsed, startThread, deliverHeldOpen });
  return isMainThread ? deliver : ifStillRunning(deliver);
}
