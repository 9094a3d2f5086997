// An exiting process runs no more callbacks, but a thread has a loop of its own and can be waited for.
import { releaseOwn } from '../platform/lock.js';
import { elapsed, MINUTE_MS } from '../platform/time.js';
import { REQUEST_LOCK, type Store } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { queueFiles } from '../store/queue.js';
import { happenedWithin, takeTurn } from '../store/schedule.js';
import { NO_ANSWER_YET, remainingMs } from './backoff.js';
import { senderCode } from './code.js';
import { type Job, WORKER } from './job.js';
import { senderEnv } from './spawn.js';

/** A server that let a host wait in vain is not waited for again before this has passed. */
const REST_MS = 10 * MINUTE_MS;

function isWorthWaiting(store: Store): boolean {
  if (queueFiles(store).length === 0 || happenedWithin(store, 'waitedInVain', REST_MS)) return false;
  const { pause, last } = readLedger(store);
  // A request that the exit itself cut short says nothing against the server.
  return remainingMs(pause, Date.now(), last?.error === NO_ANSWER_YET) === 0;
}

/** Delivers the queue from a worker thread, and blocks until that is done or the clock reaches `deadline`. */
export function sendBeforeExit(store: Store, job: Job, deadline: number): void {
  const left = (): number => Math.max(0, deadline - elapsed());
  if (left() === 0 || !isWorthWaiting(store)) return;
  // A pass that this thread had begun will never go on.
  releaseOwn(store, REQUEST_LOCK);
  const code = senderCode(job.destination);
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const worker = new Worker('file' in code ? code.file : code.text, {
    eval: 'text' in code,
    workerData: progress,
    env: senderEnv(process.env, job),
    execArgv: [],
    // By default a thread reserves hundreds of megabytes for code, and V8 aborts a process that may not have them.
    resourceLimits: { codeRangeSizeMb: 16 },
    stdout: true,
    stderr: true,
  });
  worker.on('error', () => {}).unref();

  const allowed = left();
  Atomics.wait(progress, 0, WORKER.starting, left());
  // On a busy machine most of the time can go on starting, which is not the server's fault either.
  const startedLate = Atomics.load(progress, 0) === WORKER.sending && left() < allowed / 2;
  Atomics.wait(progress, 0, WORKER.sending, left());
  if (Atomics.load(progress, 0) !== WORKER.done && !startedLate) takeTurn(store, 'waitedInVain', REST_MS);
}
