// The sender as a program of its own: a detached process (`spawn.ts`), or a thread of the host (`thread.ts`).

import { attempt } from '../platform/attempt.js';
import { diskFiles } from '../platform/disk.js';
import { tryLock } from '../platform/lock.js';
import { fs } from '../platform/node.js';
import { elapsed, sleep } from '../platform/time.js';
import { createStore, type Store } from '../store/folder.js';
import { OPEN_FILE } from '../store/queue.js';
import { hasEventsDue } from './due.js';
import {
  JOB_VARIABLE,
  type Job,
  reasonNotToStart,
  SENDER_LOCK,
  SENDER_WORK_MS,
  type SenderCode,
  THREAD,
  type ThreadData,
} from './job.js';
import { createLoop, type Loop, type Round } from './loop.js';
import { startSender } from './spawn.js';

const dns = process.getBuiltinModule('node:dns');
const threads = process.getBuiltinModule('node:worker_threads');

/** Between passes. It gathers events into batches, and lets a `flush` in the host go first. */
const PACE_MS = 250;
/** How long an empty queue is watched, so that a burst of runs shares one sender. */
const LINGER_MS = 2000;
/** How often a thread that is sending looks whether its host wants it to stop. */
const STOP_WATCH_MS = 5;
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
      if (!hasEventsDue(store)) {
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
  const owed = !failedWith || (stamp !== undefined && stamp !== failedWith.stamp);
  if (owed && !job.once && !reasonNotToStart(store) && loop.isAllowed())
    attempt(() => startSender(store, job, ownCode));
}

/** Makes a pass whenever the host asks. The host decides about pauses, and ends this thread by exiting. */
async function serveHost(loop: Loop, { state, mustStop, nameServers }: ThreadData): Promise<void> {
  function move(from: number, to: number): boolean {
    const moved = Atomics.compareExchange(state, 0, from, to) === from;
    Atomics.notify(state, 0);
    return moved;
  }
  const stopping = new AbortController();
  const stopIfAsked = (): unknown => Atomics.load(mustStop, 0) === 1 && stopping.abort();
  // This also holds the thread open, which sockets never do.
  const watch = setInterval(stopIfAsked, STOP_WATCH_MS);
  attempt(() => dns.setServers(nameServers));
  let hasFailed = false;
  while (move(THREAD.starting, THREAD.sending) || move(THREAD.asked, THREAD.sending)) {
    stopIfAsked();
    const round: Round = { signal: stopping.signal, inHost: true, eager: !hasFailed, mayBeCutOff: true };
    hasFailed = await loop.pass(round).then(
      ({ waitMs }) => waitMs > 0,
      () => true,
    );
    move(THREAD.sending, THREAD.idle);
    Atomics.wait(state, 0, THREAD.idle);
  }
  clearInterval(watch);
}

const job = JSON.parse(process.env[JOB_VARIABLE] ?? '') as Job;
const store = createStore(diskFiles(job.directory), job.defaultDirectory ? diskFiles(job.defaultDirectory) : undefined);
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
  serveHost(loop, threads.workerData as ThreadData);
}
