import { v4 } from 'uuid';
import { attempt } from './attempt.js';
import { fs } from './node.js';
import { isPermitted } from './permissions.js';

const POOL_BYTES = 1024;

/**
 * Fills `pool` with secure random bytes, from `/dev/urandom` where possible, to avoid the cost of loading
 * `node:crypto`.
 */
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

/** A source of cryptographically secure random values. */
export interface RandomSource {
  /** Returns a random (version 4) UUID. */
  uuid(): string;
  /** Returns a uniformly random number from 0 up to but not including 1. */
  secureRandom(): number;
}

/** Creates a source of secure random values. It does no I/O until its first use. */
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
