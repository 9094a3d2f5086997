import { codeOf } from './attempt.js';
import { block, elapsed, MINUTE_MS } from './time.js';

const RETRY_TIMEOUT_MS = 800;

/**
 * Returns a wrapper that retries a file operation for up to 800 ms while another program, such as a virus scanner, has
 * the file locked. After one timeout it stops retrying for a minute, so a permanent failure stays cheap.
 */
export function createBusyRetry(): <T>(operation: () => T) => T {
  // `EPERM` and `EACCES` are transient only on Windows. Elsewhere they are permanent, as under the macOS sandbox.
  const busyCodes = ['EBUSY', ...(process.platform === 'win32' ? ['EPERM', 'EACCES'] : [])];
  let gaveUpAt = -Infinity;
  return (operation) => {
    for (let firstFailure: number | undefined; ; block(20)) {
      try {
        return operation();
      } catch (error) {
        if (!busyCodes.includes(codeOf(error)) || elapsed() - gaveUpAt < MINUTE_MS) throw error;
        firstFailure ??= elapsed();
        if (elapsed() - firstFailure > RETRY_TIMEOUT_MS) gaveUpAt = elapsed();
      }
    }
  };
}
