// The sender as a program of its own: a detached process (`spawn.ts`), or a thread of an exiting host (`at-exit.ts`).
import fs from 'node:fs';
import threads from 'node:worker_threads';
import { attempt } from '../platform/attempt.js';
import { diskFiles } from '../platform/disk.js';
import { tryLock } from '../platform/lock.js';
import { elapsed, sleep } from '../platform/time.js';
import { createStore, type Store } from '../store/folder.js';
import { OPEN_FILE, queueFiles } from '../store/queue.js';
import {
  isWorthStarting,
  JOB_VARIABLE,
  type Job,
  SENDER_LOCK,
  SENDER_WORK_MS,
  type SenderCode,
  WORKER,
} from './job.js';
import { createLoop, type Loop } from './loop.js';
import { startSender } from './spawn.js';

/** Between passes. It gathers events into batches, and lets a `flush` in the host go first. */
const PACE_MS = 250;
/** How long an empty queue is watched, so that a burst of runs shares one sender. */
const LINGER_MS = 2000;
const LAST_REQUEST_MS = SENDER_WORK_MS + 8000;
const KILL_MS = SENDER_WORK_MS + 11_000;

/** This program, for a successor. One that came as text still has it as its input. */
function ownCode(): SenderCode {
  const [, script = ''] = process.argv;
  if (script.endsWith('.cjs') && fs.existsSync(script)) return { file: script };
  const bytes = Buffer.alloc(fs.fstatSync(0).size);
  fs.readSync(0, bytes, 0, bytes.length, 0);
  return { text: bytes.toString() };
}

async function serve(store: Store, loop: Loop, job: Job): Promise<void> {
  const lease = loop.isAllowed() && tryLock(store, SENDER_LOCK, process.argv.at(-1));
  if (!lease) return;

  const signal = AbortSignal.timeout(LAST_REQUEST_MS - Math.round(elapsed()));
  const openStamp = (): string | undefined => store.stat(OPEN_FILE)?.stamp;
  let failedWith: { stamp: string | undefined } | undefined;
  let busyAt = elapsed();
  let dueAt = 0;
  try {
    while (Math.max(elapsed(), dueAt) < SENDER_WORK_MS && elapsed() - busyAt < LINGER_MS) {
      await sleep(PACE_MS);
      if (!loop.isAllowed()) return;
      if (queueFiles(store).length === 0) {
        if (job.once) return;
        dueAt = 0;
        failedWith = undefined;
        continue;
      }
      if (elapsed() >= dueAt) {
        const stamp = openStamp();
        const { waitMs } = await loop.pass({ signal, inHost: false });
        if (job.once && waitMs === 0) return;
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
  if (owed && !job.once && isWorthStarting(store) && loop.isAllowed()) attempt(() => startSender(store, job, ownCode));
}

/** The host waits for as long as it may, and then ends this thread by exiting. */
async function serveExitingHost(loop: Loop, progress: Int32Array): Promise<void> {
  const tell = (state: number): void => {
    Atomics.store(progress, 0, state);
    Atomics.notify(progress, 0);
  };
  // Sockets never hold a thread open.
  const alive = setInterval(() => {}, 1000);
  tell(WORKER.sending);
  await loop.untilEmpty(new AbortController().signal).catch(() => {});
  tell(WORKER.done);
  clearInterval(alive);
}

const job = JSON.parse(process.env[JOB_VARIABLE] ?? '') as Job;
const store = createStore(diskFiles(job.directory));
const loop = createLoop({
  store,
  destination: job.destination,
  queueKey: job.queueKey,
  isSwitchedOff: () => job.markerFiles.some((file) => fs.existsSync(file)),
  loadLibrary: () => job.destination.library && require(job.destination.library.file),
});

if (threads.isMainThread) {
  // `process.exit` would wait for a name look-up that hangs.
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), KILL_MS - elapsed());
  serve(store, loop, job).finally(() => process.exit());
} else {
  serveExitingHost(loop, threads.workerData as Int32Array);
}
