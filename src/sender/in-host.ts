// `loop.cjs` in the package, which is loaded to send from the host's own process.
import type { CheckedDestination } from '../destinations/destination.js';
import { elapsed } from '../platform/time.js';
import { createHeldOpen } from './held-open.js';
import { createInline, type InlineParts, PACE_MS } from './inline.js';
import type { Loop } from './loop.js';
import { startThread } from './thread.js';

export { send } from '../destinations/send.js';
export { createLoop } from './loop.js';

/** A function that calls `deliver` a little later, unless the thread has ended by then. */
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

/** Inline delivery in this process, as a function that sees to what was just queued. */
export function deliveryInHost(
  plan: Pick<InlineParts, 'store' | 'processEnd' | 'job'> & { readonly destination: CheckedDestination },
  loadLoop: () => Loop,
): () => void {
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  // The one second is the main thread's. A worker of the host delivers while it runs, and leaves the rest in the queue.
  const processEnd = isMainThread ? plan.processEnd : { listenLast() {} };
  const deliverHeldOpen = createHeldOpen(loadLoop);
  // A function of the host's cannot be handed to another thread.
  const isCustom = plan.destination.kind === 'custom';
  const deliver = isCustom
    ? deliverHeldOpen
    : createInline({ ...plan, processEnd, elapsed, startThread, deliverHeldOpen });
  return isMainThread ? deliver : ifStillRunning(deliver);
}
