import { debug } from '../platform/debug.js';
import { holderOf } from '../platform/lock.js';
import { path } from '../platform/node.js';
import { elapsed } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { senderCode } from './code.js';
import { type Job, reasonNotToStart, SENDER_LOCK } from './job.js';
import { startSender } from './spawn.js';

/** How long a sender that was seen alive is trusted, as long as its lock is there. */
const TRUST_MS = 1000;

/** True if this process's executable is a runtime that runs any script, and not the host itself. */
export function isPlainRuntime(): boolean {
  const { versions } = process;
  const named = /^(node|nodejs|bun)[\d.-]*(\.exe)?$/i.test(path.basename(process.execPath));
  if (!named || versions.electron || versions.deno || 'pkg' in process) return false;
  // Bun runs the program that is compiled into it from a folder that does not exist.
  if (versions.bun) return !/^(\/\$bunfs|B:[\\/]~BUN)/.test(process.argv[1] ?? '');
  return !process.getBuiltinModule('node:sea')?.isSea();
}

/**
 * A function that makes sure that a detached sender will see what was just queued. It starts one only if none is
 * running and `mayStart` agrees, and throws if that fails.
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
