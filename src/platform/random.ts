import { v4 } from 'uuid';
import { attempt } from './attempt.js';
import { fs } from './node.js';
import { isPermitted } from './permissions.js';

const POOL_BYTES = 1024;

/** Reads the kernel's generator directly where it can, which spares each run the loading of `node:crypto`. */
function fill(pool: Uint8Array): void {
  const read =
    process.platform !== 'win32' &&
    isPermitted('read') &&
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

/** Cryptographically random values. */
export interface RandomSource {
  /** A version 4 UUID. */
  uuid(): string;
  /** A number from 0 up to 1. */
  secureRandom(): number;
}

/** Creates a source. It touches nothing until it is first called. */
export function createRandomSource(): RandomSource {
  let pool: Uint8Array | undefined;
  let used = POOL_BYTES;
  function take(count: number): Uint8Array {
    pool ??= new Uint8Array(POOL_BYTES);
    if (used + count > POOL_BYTES) {
      fill(pool);
      used = 0;
    }
    used += count;
    return pool.subarray(used - count, used);
  }
  return {
    uuid: () => v4({ random: take(16) }),
    secureRandom: () => take(6).reduce((fraction, byte) => (fraction + byte) / 256, 0),
  };
}
