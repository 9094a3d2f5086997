import fs from 'node:fs';
import { v4 } from 'uuid';
import { attempt } from './attempt.js';

const POOL_BYTES = 1024;

/** Reads the kernel's generator directly where it can, which spares each run the loading of `node:crypto`. */
function fill(pool: Uint8Array): void {
  const read =
    process.platform !== 'win32' &&
    attempt(() => {
      const fd = fs.openSync('/dev/urandom', 'r');
      try {
        return fs.readSync(fd, pool, 0, pool.length, null);
      } finally {
        fs.closeSync(fd);
      }
    });
  if (read !== pool.length) process.getBuiltinModule('node:crypto').randomFillSync(pool);
}

/** A source of cryptographically random version 4 UUIDs. It touches nothing until it is first called. */
export function createUuidSource(): () => string {
  let pool: Uint8Array | undefined;
  let used = POOL_BYTES;
  return () => {
    pool ??= new Uint8Array(POOL_BYTES);
    if (used === POOL_BYTES) {
      fill(pool);
      used = 0;
    }
    used += 16;
    return v4({ random: pool.subarray(used - 16, used) });
  };
}

/** Keeps apart the file names of concurrent writers. Never part of an event. */
export function nameToken(): string {
  return Math.random().toString(36).slice(2, 10) || '0';
}
