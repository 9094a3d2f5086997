// The sender in a worker thread of the host. It never holds the host open, and an exiting host can still wait for it.
import type { Worker } from 'node:worker_threads';
import { elapsed } from '../platform/time.js';
import { senderCode } from './code.js';
import { type Job, THREAD, type ThreadData } from './job.js';
import { senderEnv } from './spawn.js';

/** A thread that delivers the queue under one key. */
export interface SenderThread {
  readonly queueKey: string;
  /** True once it has failed, and will deliver no more. */
  readonly hasFailed: boolean;
  /** Asks for one more pass over the queue. */
  ask(): void;
  /** Blocks until all that was asked for is done or `ms` have passed, and tells which. */
  waitFor(ms: number): 'done' | 'timed_out' | 'started_late';
  /**
   * Has it give up its request for good, and blocks until it has or `ms` have passed. Node 20 can crash if the process
   * exits while a thread is in the middle of its work.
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
    // By default a thread reserves hundreds of megabytes for code, and V8 aborts a process that may not have them.
    resourceLimits: { codeRangeSizeMb: 16 },
    stdout: true,
    stderr: true,
  });
}

/** Starts the thread, which makes its first pass unasked. Throws where threads are not allowed. */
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
