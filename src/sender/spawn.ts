import path from 'node:path';
import type { Files } from '../platform/files.js';
import { tryLock } from '../platform/lock.js';
import type { Env } from '../platform/variables.js';
import { ORDER_VARIABLE, type Order, SENDER_LOCK } from './job.js';

const PROXY = ['HTTPS_PROXY', 'HTTP_PROXY', 'NO_PROXY'];
const PASSED = [
  ...PROXY,
  ...PROXY.map((name) => name.toLowerCase()),
  'NODE_USE_SYSTEM_CA',
  'SSL_CERT_DIR',
  // Some builds of Node cannot start without these.
  'SystemRoot',
  'LD_LIBRARY_PATH',
  'DYLD_LIBRARY_PATH',
];
/** Made absolute, since the sender has another working folder. */
const PASSED_PATHS = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE'];

function senderEnv(env: Env): Record<string, string> {
  const passed: Record<string, string> = {};
  for (const name of [...PASSED, ...PASSED_PATHS]) {
    const value = env[name];
    if (value) passed[name] = PASSED_PATHS.includes(name) ? path.resolve(value) : value;
  }
  return passed;
}

/** Starts `script` as the detached sender, unless one is running. Throws, or calls `onError`, if it cannot. */
export function startSender(files: Files, script: string, order: Order, onError: () => void): void {
  // The lock is taken here and handed over, so a burst of runs starts one process and not one each.
  const lease = tryLock(files, SENDER_LOCK);
  if (!lease) return;
  let pid: number | undefined;
  try {
    // A small young generation keeps the sender's memory low while it works through a full queue.
    const flags = process.versions.bun ? [] : ['--max-semi-space-size=2'];
    const child = process
      .getBuiltinModule('node:child_process')
      .spawn(process.execPath, [...flags, script, lease.token], {
        cwd: path.parse(script).root,
        env: { ...senderEnv(process.env), [ORDER_VARIABLE]: JSON.stringify(order) },
        detached: true,
        stdio: 'ignore',
        windowsHide: true,
      });
    child.on('error', onError).unref();
    pid = child.pid;
  } finally {
    if (pid) lease.handTo(pid);
    else lease.release();
  }
}
