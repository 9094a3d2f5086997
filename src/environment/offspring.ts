// Distinguishes the tool's main process from worker threads and child processes that run the same entry script.
import { attempt } from '../platform/attempt.js';
import { threadId } from '../platform/processes.js';
import type { WritableEnv } from '../platform/variables.js';

function isWorker(): boolean {
  const id = threadId();
  // `node:worker_threads` takes milliseconds to load, so use it only when `/proc` gives no thread ID.
  return id === undefined ? !process.getBuiltinModule('node:worker_threads').isMainThread : id !== process.pid;
}

/**
 * Returns true in a worker thread, or in a child process that runs the same `script` as its parent. Otherwise sets a
 * variable in `env` by which this process's children will recognise themselves.
 */
export function isOffspringElseMark(env: WritableEnv, prefix: string, script: string): boolean {
  if (isWorker()) return true;
  // The name must not start with the tool's prefix, since a parser such as yargs reads those variables as options.
  const variable = `_ASKFIRST_RUN_${prefix}`;
  const place = `:${script}`;
  const mark = `${process.pid}${place}`;
  if (env[variable] !== mark && env[variable]?.replace(/^\d+/, '') === place) return true;
  attempt(() => Object.assign(env, { [variable]: mark }));
  return false;
}
