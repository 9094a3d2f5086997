// Runs the sender in a worker thread of the tool. The thread never keeps the process alive, but the tool can block for
// it at exit with `Atomics.wait`.
import type { Worker } from 'node:worker_threads';
import { elapsed } from '../platform/time.js';
import { senderCode } from './code.js';
import { type Job, THREAD, type ThreadData } from './job.js';
import { senderEnv } from './spawn.js';

/** A handle to the worker thread that sends the event queue. */
export interface SenderThread {
  readonly queueKey: string;
  /** True once the thread has crashed, after which it sends nothing more. */
  readonly hasFailed: boolean;
  /** Asks the thread to send the queue again. */
  ask(): void;
  /**
   * Blocks until the thread is idle or `ms` have passed. `started_late` is a timeout in which starting the thread took
   * over half the time.
   */
  waitFor(ms: number): 'done' | 'timed_out' | 'started_late';
  /**
   * Tells the thread to abort its request and send no more, and blocks until it is idle or `ms` have passed. Node 20
   * can crash if the process exits while a worker thread is busy.
   */
  stop(ms: number): void;
  end(): void;
}

function startWorker(job: Job, workerData: ThreadData): Worker {
  const code = senderCode(job.destination);
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  return new Worker('file' in code ? code.file : code.text, {
    eval: 'text' in code,
    workerData,
    env: senderEnv(process.env, job),
    execArgv: [],
    // By default a worker reserves hundreds of megabytes of address space for code, and V8 aborts the process if a
    // limit such as `ulimit -v` forbids that. Even so, a process within some tens of megabytes of its limit is aborted.
    resourceLimits: { codeRangeSizeMb: 16 },
    stdout: true,
    stderr: true,
  });
}

/** Starts the sender thread, which immediately sends the queue once. Throws where worker threads are not allowed. */
export function startThread(job: Job): SenderThread {
  const state = new Int32Array(new SharedArrayBuffer(4));
  const mustStop = new Int32Array(new SharedArrayBuffer(4));
  const nameServers = process.getBuiltinModule('node:dns').getServers();
  const worker = startWorker(job, { state, mustStop, nameServers });

  function tell(value: number): void {
    Atomics.store(state, 0, value);
    Atomics.notify(state, 0);
  }

  const thread = {
    queueKey: job.queueKey,
    hasFailed: false,
    ask(): void {
      if (Atomics.load(state, 0) !== THREAD.starting) tell(THREAD.asked);
    },
    waitFor(ms: number): ReturnType<SenderThread['waitFor']> {
      const start = elapsed();
      let startedAfter = 0;
      for (let seen = Atomics.load(state, 0); seen !== THREAD.idle; seen = Atomics.load(state, 0)) {
        const left = start + ms - elapsed();
        if (left <= 0) return startedAfter > ms / 2 && seen !== THREAD.starting ? 'started_late' : 'timed_out';
        Atomics.wait(state, 0, seen, left);
        if (seen === THREAD.starting) startedAfter = elapsed() - start;
      }
      return 'done';
    },
    stop(ms: number): void {
      Atomics.store(mustStop, 0, 1);
      thread.waitFor(ms);
    },
    end: () => tell(THREAD.ended),
  };
  worker.on('error', () => {
    thread.hasFailed = true;
  });
  worker.unref();
  return thread;
}
