import { attempt } from '../platform/attempt.js';
import { atExit, isExiting } from '../platform/exit.js';
import { elapsed, sleep } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { queueFiles } from '../store/queue.js';
import { sendBeforeExit } from './at-exit.js';
import type { Job } from './job.js';
import type { Loop } from './loop.js';

/** The deadline is 1 s; the rest is for tidying up. */
export const HOLD_MS: number = 900;
/** Between passes, so that a busy host sends batches. */
const PACE_MS = 200;
const TICK_MS = 25;
/** Of a longer stretch without a tick only this much counts: the host was at its own work, and not waiting. */
const BUSY_MS = 200;

/** Keeps the process open, and calls `onEnd` once it has had `HOLD_MS` to deliver in since the last `renew`. */
function holdOpen(onEnd: () => void): { renew(): void; cancel(): void } {
  let left = HOLD_MS;
  let last = elapsed();
  const timer = setInterval(() => {
    left -= Math.min(elapsed() - last, BUSY_MS);
    last = elapsed();
    if (left >= TICK_MS) return;
    clearInterval(timer);
    onEnd();
  }, TICK_MS);
  return {
    renew() {
      left = HOLD_MS;
      last = elapsed();
    },
    cancel: () => clearInterval(timer),
  };
}

/**
 * A function that delivers what was just queued from the host's own process. It holds the process open for at
 * most `HOLD_MS` after the latest call. An answer that comes later is still taken if the host is still there.
 * If the host exits first, the job that `jobAtExit` gives, if any, is done before the process ends.
 */
export function createInline(store: Store, loadLoop: () => Loop, jobAtExit: () => Job | undefined): () => void {
  let running = false;
  let wanted = false;
  let hold: ReturnType<typeof holdOpen> | undefined;
  let letGoAt = -Infinity;
  let pausedUntil = 0;
  let lastPass = -Infinity;
  let exitDeadline: number | undefined;
  let unlisten: (() => void) | undefined;

  async function deliver(): Promise<void> {
    // The deadline starts once the host yields: its own synchronous work must not use it up.
    await sleep(0);
    const letGo = new AbortController();
    hold = holdOpen(() => {
      letGoAt = elapsed();
      letGo.abort();
    });
    while (wanted && !letGo.signal.aborted && elapsed() >= pausedUntil) {
      await sleep(Math.max(0, lastPass + PACE_MS - elapsed()));
      wanted = false;
      lastPass = elapsed();
      const { waitMs } = await loadLoop().pass({
        signal: new AbortController().signal,
        letGo: letGo.signal,
        inHost: true,
      });
      pausedUntil = elapsed() + waitMs;
    }
  }

  function finish(): void {
    hold?.cancel();
    running = false;
    if (attempt(() => queueFiles(store).length)) return;
    unlisten?.();
    unlisten = undefined;
  }

  function onExit(): void {
    // One deadline for all that exit listeners capture, and none for a host that has only just been let go.
    exitDeadline ??= elapsed() + (elapsed() - letGoAt < HOLD_MS ? 0 : HOLD_MS);
    const deadline = exitDeadline;
    attempt(() => {
      const job = jobAtExit();
      if (job) sendBeforeExit(store, job, deadline);
    });
  }

  return () => {
    if (isExiting()) return onExit();
    unlisten ??= atExit(onExit);
    wanted = true;
    hold?.renew();
    if (running || elapsed() < pausedUntil) return;
    running = true;
    deliver().then(finish, finish);
  };
}
