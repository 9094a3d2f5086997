// Delivery from the host's own process. A host waits in one of two ways, never in both: for its thread when it exits,
// or, where there can be no thread, by being held open.

import { attempt, swallow } from '../platform/attempt.js';
import { type End, isExiting, type ProcessEnd } from '../platform/process-end.js';
import { MINUTE_MS } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { happenedWithin, takeTurn } from '../store/schedule.js';
import { NO_ANSWER_YET, remainingMs } from './backoff.js';
import { hasEventsDue } from './due.js';
import type { Job } from './job.js';
import { BUDGET_MS, THREAD_STOP_MS } from './job.js';
import type { SenderThread } from './thread.js';

/** Between passes, so that a busy host sends batches. */
export const PACE_MS: number = 200;
/** A server that let a host wait in vain is not waited for after `process.exit` before this has passed. */
const REST_MS = 10 * MINUTE_MS;

/** What inline delivery works with. */
export interface InlineParts {
  readonly store: Store;
  readonly processEnd: Pick<ProcessEnd, 'listenLast'>;
  /** Milliseconds on a clock that never goes back. */
  elapsed(): number;
  /** What a thread is to do; `undefined` if nothing may be sent now. */
  job(): Job | undefined;
  /** Throws if there can be no thread. */
  startThread(job: Job): SenderThread;
  /** The way without a thread. */
  deliverHeldOpen(): void;
}

/** A function that sees to the delivery of what was just queued. */
export function createInline({
  store,
  processEnd,
  elapsed,
  job,
  startThread,
  deliverHeldOpen,
}: InlineParts): () => void {
  let thread: SenderThread | undefined;
  let isThreadless = false;
  let hasStoppedThread = false;
  let isScheduled = false;
  let lastAsked = -Infinity;
  let deadline: number | undefined;

  /** Has the thread make a pass, if there is one to make. */
  function askThread(): void {
    const current = job();
    if (!current || !hasEventsDue(store)) return;
    if (thread?.queueKey !== current.queueKey) {
      thread?.end();
      thread = undefined;
    }
    const { pause, last } = readLedger(store);
    // A thread notes that there is no answer yet before each request, and that is no reason to pause it.
    const isOwnRequest = thread !== undefined && last?.error === NO_ANSWER_YET;
    if (remainingMs(pause, Date.now(), isOwnRequest) > 0) return;
    if (thread) thread.ask();
    else thread = startThread(current);
  }

  function deliver(): void {
    isScheduled = false;
    lastAsked = elapsed();
    try {
      askThread();
    } catch (error) {
      swallow(error);
      isThreadless = true;
    }
    isThreadless ||= thread?.hasFailed === true;
    if (isThreadless) deliverHeldOpen();
  }

  /** Also called for each event that is captured after it, so the deadline is set once. */
  function waitAtExit({ ranOutOfWork }: End): void {
    deadline ??= elapsed() + BUDGET_MS;
    if (isThreadless || thread?.hasFailed || hasStoppedThread) return;
    const mayWait = elapsed() < deadline && (ranOutOfWork || !happenedWithin(store, 'waitedInVain', REST_MS));
    if (mayWait) askThread();
    const waited = thread?.waitFor(mayWait ? deadline - elapsed() : 0) ?? 'done';
    if (waited === 'done') return;
    hasStoppedThread = true;
    thread?.stop(THREAD_STOP_MS);
    // On a busy machine most of the time can go on starting, which is not the server's fault.
    if (mayWait && waited === 'timed_out') takeTurn(store, 'waitedInVain', REST_MS);
  }

  return () => {
    if (isThreadless) return deliverHeldOpen();
    processEnd.listenLast((end) => attempt(() => waitAtExit(end)));
    if (isScheduled || isExiting()) return;
    isScheduled = true;
    // Neither way gives the host's event loop another turn, in which its own unreferenced timers could fire.
    const pause = lastAsked + PACE_MS - elapsed();
    if (pause > 0) setTimeout(deliver, pause).unref();
    else queueMicrotask(deliver);
  };
}
