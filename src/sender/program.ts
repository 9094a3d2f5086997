// The entry point of the sender, which delivers the event queue. It runs as a detached process (see `spawn.ts`) or as a
// worker thread of the tool (see `thread.ts`).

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
import { createLoop, type Loop, type PassOptions } from './loop.js';
import { startSender } from './spawn.js';

const dns = process.getBuiltinModule('node:dns');
const threads = process.getBuiltinModule('node:worker_threads');

/**
 * The pause before each pass over the queue. It lets events collect into batches, and lets the tool's own `flush` go
 * first.
 */
const PACE_MS = 250;
/** How long the sender keeps watching an empty queue, so that a burst of runs shares one sender process. */
const LINGER_MS = 2000;
/** How often the sender thread checks whether the exiting tool has asked it to stop. */
const STOP_WATCH_MS = 5;
const LAST_REQUEST_MS = SENDER_WORK_MS + 8000;
const KILL_MS = SENDER_WORK_MS + 11_000;

/**
 * Returns this sender's own code, to start the next sender with. If it was passed as source text, it is reread from
 * stdin.
 */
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

  // A run that saw this sender's lock started no sender of its own, so check the queue again after releasing the lock.
  // After a failure, start another sender only for new events, or a dead server would keep senders running forever.
  const stamp = openStamp();
  const owed = !failedWith || (stamp !== undefined && stamp !== failedWith.stamp);
  if (owed && !job.once && !reasonNotToStart(store) && loop.isAllowed())
    attempt(() => startSender(store, job, ownCode));
}

/**
 * The main loop of the sender thread: sends the queue each time the tool's thread asks. The tool handles backoff, and
 * the thread ends when the tool exits.
 */
async function serveHost(loop: Loop, { state, mustStop, nameServers }: ThreadData): Promise<void> {
  function move(from: number, to: number): boolean {
    const moved = Atomics.compareExchange(state, 0, from, to) === from;
    Atomics.notify(state, 0);
    return moved;
  }
  const stopping = new AbortController();
  const stopIfAsked = (): unknown => Atomics.load(mustStop, 0) === 1 && stopping.abort();
  // This timer also keeps the thread alive, since its sockets are unref'd.
  const watch = setInterval(stopIfAsked, STOP_WATCH_MS);
  attempt(() => dns.setServers(nameServers));
  let hasFailed = false;
  while (move(THREAD.starting, THREAD.sending) || move(THREAD.asked, THREAD.sending)) {
    stopIfAsked();
    const round: PassOptions = { signal: stopping.signal, inHost: true, eager: !hasFailed, mayBeCutOff: true };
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
  // Enforce the sender's time limit with SIGKILL, because `process.exit` would wait for a DNS lookup that hangs.
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), KILL_MS - elapsed());
  serve(store, loop, job).finally(() => process.exit());
} else {
  serveHost(loop, threads.workerData as ThreadData);
}
