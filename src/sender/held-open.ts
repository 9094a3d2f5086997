// Inline delivery on the host's own thread, for a destination that is a function, or where there can be no other thread.
import { elapsed, sleep } from '../platform/time.js';
import { PACE_MS } from './inline.js';
import { BUDGET_MS } from './job.js';
import type { Loop } from './loop.js';

const TICK_MS = 25;
/** Of a longer stretch without a tick only this much counts: the host was at its own work, and not waiting. */
const BUSY_MS = 200;

/**
 * A function that delivers what was just queued, and holds the process open meanwhile. The budget is renewed only once
 * the process has shown that it lives on without us. An answer that comes later is still taken if the host is there.
 */
export function createHeldOpen(loadLoop: () => Loop): () => void {
  let left = BUDGET_MS;
  let renewal: NodeJS.Timeout | undefined;
  let isRunning = false;
  let isWanted = false;
  let nextPassAt = 0;
  let pausedUntil = 0;

  /** Spends the budget, and aborts `letGo` when it is gone. */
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
    // The time starts once the host yields: its own synchronous work must not use it up.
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
    // A request that is likely to be cut short would only count against the server.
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
