// Sends events from the tool's own process (inline delivery). Normally a worker thread sends, and the tool blocks for
// it briefly at exit. Without threads, a timer keeps the process alive instead. The tool never waits in both ways.

import { attempt, swallow } from '../platform/attempt.js';
import { type End, isExiting, type ProcessEnd } from '../platform/process-end.js';
import { MINUTE_MS } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { happenedWithin, tryRateLimited } from '../store/schedule.js';
import { NO_ANSWER_YET, remainingMs } from './backoff.js';
import { hasEventsDue } from './due.js';
import type { Job } from './job.js';
import { BUDGET_MS, THREAD_STOP_MS } from './job.js';
import type { SenderThread } from './thread.js';

/** The minimum interval between attempts to send the queue, so that a busy tool sends its events in batches. */
export const PACE_MS: number = 200;
/** After a wait for the server has timed out at exit, runs that call `process.exit` do not wait again for this long. */
const REST_MS = 10 * MINUTE_MS;

/** The dependencies of `createInline`, which sends events from the tool's own process. */
export interface InlineParts {
  readonly store: Store;
  readonly processEnd: Pick<ProcessEnd, 'listenLast'>;
  /** Returns milliseconds on a monotonic clock. */
  elapsed(): number;
  /** Returns the configuration for the sender thread, or `undefined` if nothing may be sent now. */
  job(): Job | undefined;
  /** Starts the worker thread that sends the queue. Throws if threads are unavailable. */
  startThread(job: Job): SenderThread;
  /** Sends on the current thread, as the fallback when no worker thread can run. */
  deliverHeldOpen(): void;
}

/**
 * Creates the function to call after queuing an event. It has a worker thread send the queue, and waits for that thread
 * when the process exits.
 */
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

  /** Starts or wakes the sender thread, if events are due and no backoff is in effect. */
  function askThread(): void {
    const current = job();
    if (!current || !hasEventsDue(store)) return;
    if (thread?.queueKey !== current.queueKey) {
      thread?.end();
      thread = undefined;
    }
    const { pause, last } = readLedger(store);
    // The thread stores a provisional failure before each request, in case the process exits. Ignore that backoff while
    // the thread is still running.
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

  /**
   * Blocks the exiting process until the sender thread is done or the deadline passes. It runs again for each event
   * captured during exit, so all calls share one deadline.
   */
  function waitAtExit({ ranOutOfWork }: End): void {
    deadline ??= elapsed() + BUDGET_MS;
    if (isThreadless || thread?.hasFailed || hasStoppedThread) return;
    const mayWait = elapsed() < deadline && (ranOutOfWork || !happenedWithin(store, 'waitedInVain', REST_MS));
    if (mayWait) askThread();
    const waited = thread?.waitFor(mayWait ? deadline - elapsed() : 0) ?? 'done';
    if (waited === 'done') return;
    hasStoppedThread = true;
    thread?.stop(THREAD_STOP_MS);
    // Remember a timeout so that later runs skip the wait, but not if a slow thread start used up the time.
    if (mayWait && waited === 'timed_out') tryRateLimited(store, 'waitedInVain', REST_MS);
  }

  return () => {
    if (isThreadless) return deliverHeldOpen();
    processEnd.listenLast((end) => attempt(() => waitAtExit(end)));
    if (isScheduled || isExiting()) return;
    isScheduled = true;
    // An unref'd timer or a microtask adds no turn to the event loop, which could fire the tool's own unref'd timers.
    const pause = lastAsked + PACE_MS - elapsed();
    if (pause > 0) setTimeout(deliver, pause).unref();
    else queueMicrotask(deliver);
  };
}
