import type { CheckedDestination } from '../destinations/destination.js';
import { elapsed } from '../platform/time.js';
import { createHeldOpen } from './held-open.js';
import { createInline, type InlineParts } from './inline.js';
import type { Loop } from './loop.js';
import { startThread } from './thread.js';

/** Inline delivery in this process, as a function that sees to what was just queued. */
export function deliveryInHost(
  plan: Pick<InlineParts, 'store' | 'processEnd' | 'job'> & { readonly destination: CheckedDestination },
  loadLoop: () => Loop,
): () => void {
  const deliverHeldOpen = createHeldOpen(loadLoop);
  // A function of the host's cannot be handed to another thread.
  if (plan.destination.kind === 'custom') return deliverHeldOpen;
  return createInline({ ...plan, elapsed, startThread, deliverHeldOpen });
}
