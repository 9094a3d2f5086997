import { elapsed, sleep } from '../platform/time.js';
import type { Drainer } from './loop.js';

/** The deadline is 1 s; the rest is for tidying up. */
export const HOLD_MS: number = 900;
/** Between passes, so that a busy host sends batches. */
const PACE_MS = 200;

/**
 * A function that delivers what was just queued from the host's own process. It holds the process open for at
 * most `HOLD_MS` after the latest call. An answer that comes later is still taken if the host is still there.
 */
export function createInline(load: () => Promise<Drainer>): () => void {
  let running = false;
  let wanted = false;
  let hold: NodeJS.Timeout | undefined;
  let pausedUntil = 0;
  let lastPass = -Infinity;

  async function deliver(): Promise<void> {
    // The deadline starts once the host yields: its own synchronous work must not use it up.
    await sleep(0);
    const letGo = new AbortController();
    hold = setTimeout(() => {
      hold = undefined;
      letGo.abort();
    }, HOLD_MS);
    while (wanted && !letGo.signal.aborted && elapsed() >= pausedUntil) {
      await sleep(Math.max(0, lastPass + PACE_MS - elapsed()));
      wanted = false;
      lastPass = elapsed();
      const round = { signal: new AbortController().signal, letGo: letGo.signal, hosted: true };
      const { waitMs } = await (await load()).drain(round);
      pausedUntil = elapsed() + waitMs;
    }
  }

  return () => {
    wanted = true;
    hold?.refresh();
    if (running || elapsed() < pausedUntil) return;
    running = true;
    const finish = (): void => {
      clearTimeout(hold);
      hold = undefined;
      running = false;
    };
    deliver().then(finish, finish);
  };
}
