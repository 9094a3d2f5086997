// Sends events on the tool's own thread, and keeps the process alive for up to a second to do so. Used for a custom
// destination, and where worker threads are unavailable.
import { elapsed, sleep } from '../platform/time.js';
import { PACE_MS } from './inline.js';
import { BUDGET_MS } from './job.js';
import type { Loop } from './loop.js';

const TICK_MS = 25;
/**
 * The most that one timer tick counts against the one second that the tool may be kept waiting for the network. A
 * longer gap between ticks means that the tool was busy with its own work.
 */
const BUSY_MS = 200;

/**
 * Creates a function that sends the queue on this thread, and keeps the process alive for at most `BUDGET_MS`. The
 * budget is refilled only if the tool keeps running by itself afterwards. A late response is still handled if it does.
 */
export function createHeldOpen(loadLoop: () => Loop): () => void {
  let left = BUDGET_MS;
  let renewal: NodeJS.Timeout | undefined;
  let isRunning = false;
  let isWanted = false;
  let nextPassAt = 0;
  let pausedUntil = 0;

  /**
   * Starts a timer that keeps the process alive and counts down the wait budget. Aborts `letGo` when the budget runs
   * out.
   */
  function holdOpen(letGo: AbortController): NodeJS.Timeout {
    let last = elapsed();
    const timer = setInterval(() => {
      left -= Math.min(elapsed() - last, BUSY_MS);
      last = elapsed();
      if (left >= TICK_MS) return;
      clearInterval(timer);
      letGo.abort();
    }, TICK_MS);
    return timer;
  }

  async function deliver(): Promise<void> {
    // Yield first, so that the tool's own synchronous work does not use up the time allowed for sending.
    await sleep(0);
    const letGo = new AbortController();
    const hold = holdOpen(letGo);
    try {
      await sleep(Math.max(0, nextPassAt - elapsed()));
      isWanted = false;
      nextPassAt = elapsed() + PACE_MS;
      const { signal } = new AbortController();
      const { waitMs } = await loadLoop().pass({ signal, letGo: letGo.signal, inHost: true, mayBeCutOff: true });
      pausedUntil = elapsed() + waitMs;
    } finally {
      clearInterval(hold);
    }
  }

  function renewBudget(): void {
    left = BUDGET_MS;
    startIfWanted();
  }

  function finish(): void {
    isRunning = false;
    renewal = setTimeout(renewBudget, TICK_MS).unref();
    startIfWanted();
  }

  function startIfWanted(): void {
    // Do not start with under half the time budget left: the request would probably be cut off and trigger a backoff.
    if (!isWanted || isRunning || left < BUDGET_MS / 2 || elapsed() < pausedUntil) return;
    isRunning = true;
    clearTimeout(renewal);
    deliver().then(finish, finish);
  }

  return () => {
    isWanted = true;
    startIfWanted();
  };
}
