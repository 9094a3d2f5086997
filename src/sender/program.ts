// The detached sender: a program of its own, started by `spawn.ts`.
import fs from 'node:fs';
import { diskFiles } from '../platform/disk.js';
import { tryLock } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { createStore } from '../store/folder.js';
import { OPEN_FILE, queueFiles } from '../store/queue.js';
import { isWorthStarting, ORDER_VARIABLE, type Order, SENDER_LOCK, SENDER_WORK_MS } from './job.js';
import { createDrainer } from './loop.js';
import { startSender } from './spawn.js';

/** Between passes. It gathers events into batches, and lets a `flush` in the host go first. */
const PACE_MS = 250;
/** How long an empty queue is watched, so that a burst of runs shares one sender. */
const LINGER_MS = 2000;
const LAST_REQUEST_MS = SENDER_WORK_MS + 8000;
const KILL_MS = SENDER_WORK_MS + 11_000;

async function serve(script: string, token: string, order: Order): Promise<void> {
  const store = createStore(diskFiles(order.directory));
  const isSwitchedOff = (): boolean => order.markerFiles.some((file) => fs.existsSync(file));
  const drainer = createDrainer({ ...order, store, isSwitchedOff });
  const lease = drainer.isAllowed() && tryLock(store, SENDER_LOCK, token);
  if (!lease) return;

  const signal = AbortSignal.timeout(LAST_REQUEST_MS - Math.round(elapsed()));
  const openStamp = (): string | undefined => store.stat(OPEN_FILE)?.stamp;
  let failedWith: { stamp: string | undefined } | undefined;
  let busyAt = elapsed();
  let dueAt = 0;
  try {
    while (Math.max(elapsed(), dueAt) < SENDER_WORK_MS && elapsed() - busyAt < LINGER_MS) {
      await sleep(PACE_MS);
      if (!drainer.isAllowed()) return;
      if (queueFiles(store).length === 0) {
        dueAt = 0;
        failedWith = undefined;
        continue;
      }
      if (elapsed() >= dueAt) {
        const stamp = openStamp();
        const { waitMs } = await drainer.drain({ signal, hosted: false });
        failedWith = waitMs > 0 ? { stamp } : undefined;
        dueAt = elapsed() + waitMs;
      }
      busyAt = elapsed();
    }
  } finally {
    lease.release();
  }

  // A host that saw our lock started no sender, so the queue is looked at once more after the release.
  // After a failure only new events earn a successor, or a dead server would keep one alive for ever.
  const stamp = openStamp();
  const owed = failedWith ? stamp !== undefined && stamp !== failedWith.stamp : queueFiles(store).length > 0;
  if (owed && isWorthStarting(store) && drainer.isAllowed()) startSender(store, script, order, () => {});
}

// `process.exit` would wait for a name look-up that hangs.
setTimeout(() => process.kill(process.pid, 'SIGKILL'), KILL_MS - elapsed());
const [, script = '', token = ''] = process.argv;
serve(script, token, JSON.parse(process.env[ORDER_VARIABLE] ?? '') as Order).finally(() => process.exit());
