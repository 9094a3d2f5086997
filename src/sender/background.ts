import { debug } from '../platform/debug.js';
import { holderOf } from '../platform/lock.js';
import { path } from '../platform/node.js';
import { elapsed } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { senderCode } from './code.js';
import { type Job, reasonNotToStart, SENDER_LOCK } from './job.js';
import { startSender } from './spawn.js';

/**
 * How long to assume that the background sender is still running, if its lock file exists, before checking its process
 * again.
 */
const TRUST_MS = 1000;

/**
 * Returns true if `process.execPath` is a plain Node or Bun that can run the sender script. In Electron or a single
 * executable, spawning it would start the tool again.
 */
export function isPlainRuntime(): boolean {
  const { versions } = process;
  const named = /^(node|nodejs|bun)[\d.-]*(\.exe)?$/i.test(path.basename(process.execPath));
  if (!named || versions.electron || versions.deno || 'pkg' in process) return false;
  // A compiled Bun executable runs its entry script from a virtual folder, `/$bunfs` or `B:\~BUN`.
  if (versions.bun) return !/^(\/\$bunfs|B:[\\/]~BUN)/.test(process.argv[1] ?? '');
  return !process.getBuiltinModule('node:sea')?.isSea();
}

/**
 * Creates a function to call after queuing an event. It starts a detached sender process, unless one is running, a long
 * backoff is in effect or `mayStart` returns false. It throws if the process cannot be started.
 */
export function createBackground(store: Store, mayStart: () => boolean): (job: () => Job) => void {
  let seen: { lock: string | undefined; at: number } | undefined;
  return (makeJob) => {
    if (seen && elapsed() - seen.at < TRUST_MS && (!seen.lock || store.stat(seen.lock))) return;
    const lock = holderOf(store, SENDER_LOCK);
    seen = { lock, at: elapsed() };
    if (lock) return debug('starts no sender: one is running');
    const reason = reasonNotToStart(store);
    if (reason) return debug(`starts no sender: ${reason}`);
    if (!mayStart()) return debug('starts no sender: sendEveryMinutes has not passed');
    seen = undefined;
    const job = makeJob();
    startSender(store, job, () => senderCode(job.destination));
  };
}
