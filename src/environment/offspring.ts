// Distinguishes the tool's main process from worker threads and child processes that run the same entry script.
import { attempt } from '../platform/attempt.js';
import { threadId } from '../platform/processes.js';
import type { Env, WritableEnv } from '../platform/variables.js';

function isWorker(): boolean {
  const id = threadId();
  // `node:worker_threads` takes milliseconds to load, so use it only when `/proc` gives no thread ID.
  return id === undefined ? !process.getBuiltinModule('node:worker_threads').isMainThread : id !== process.pid;
}

/**
 * Returns the name of the environment variable that marks the tool's main process. It must not start with the tool's
 * prefix, since a parser such as yargs reads those variables as options.
 */
const variableOf = (prefix: string): string => `_ASKFIRST_RUN_${prefix}`;

/** Returns true in a worker thread, or in a child of a process that called `markAsHost` with the same `script`. */
export function isChildOfHost(env: Env, prefix: string, script: string): boolean {
  if (isWorker()) return true;
  const mark = env[variableOf(prefix)];
  return mark !== `${process.pid}:${script}` && mark?.replace(/^\d+/, '') === `:${script}`;
}

/** Sets an environment variable by which child processes that run the same `script` know that they are not a new run. */
export function markAsHost(env: WritableEnv, prefix: string, script: string): void {
  attempt(() => Object.assign(env, { [variableOf(prefix)]: `${process.pid}:${script}` }));
}
