import fs from 'node:fs';
import path from 'node:path';
import { holderOf } from '../platform/lock.js';
import { elapsed } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { isWorthStarting, type Order, SENDER_LOCK } from './job.js';
import { startSender } from './spawn.js';

/** How long a sender that was seen alive is trusted, as long as its lock is there. */
const TRUST_MS = 1000;

/** The sender's file, if it is on disk and this executable can run it. A bundled host has no such file. */
export function senderScript(): string | undefined {
  try {
    const { versions } = process;
    const isRuntime = /^(node|nodejs|bun)[\d.-]*(\.exe)?$/i.test(path.basename(process.execPath));
    if (!isRuntime || versions.electron || versions.deno || 'pkg' in process) return undefined;
    if (process.getBuiltinModule('node:sea')?.isSea()) return undefined;
    const script = path.join(import.meta.dirname, 'askfirst-sender.cjs');
    // Under Yarn's Plug'n'Play the file seems to exist, inside an archive that only the host can read.
    return fs.existsSync(script) && !/\.(zip|asar)[\\/]/.test(script) ? script : undefined;
  } catch {
    return undefined;
  }
}

/** A function that makes sure that a detached sender will see what was just queued. */
export function createWaker(store: Store, script: string, onError: () => void): (order: () => Order) => void {
  let seen: { lock: string | undefined; at: number } | undefined;
  return (order) => {
    if (seen && elapsed() - seen.at < TRUST_MS && (!seen.lock || store.stat(seen.lock))) return;
    const lock = holderOf(store, SENDER_LOCK);
    seen = { lock, at: elapsed() };
    if (lock || !isWorthStarting(store)) return;
    seen = undefined;
    startSender(store, script, order(), onError);
  };
}
