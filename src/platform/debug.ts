// The logging for `NODE_DEBUG=askfirst`. It prints decisions, reasons and error codes, and never event values or paths.
import { isPermitted } from './permissions.js';

let isEnabled: boolean | undefined;

/**
 * Returns true if `NODE_DEBUG` includes askfirst. It also works in the Cloudflare Worker, which may have no `process`.
 */
export function isDebugging(): boolean {
  isEnabled ??=
    isPermitted('env') &&
    Boolean(globalThis.process?.env.NODE_DEBUG) &&
    process.getBuiltinModule?.('node:util').debuglog('askfirst').enabled === true;
  return isEnabled;
}

/** Prints one line on stderr if `NODE_DEBUG` includes askfirst. Never throws. */
export function debug(text: string): void {
  if (!isDebugging()) return;
  try {
    // Write to the file descriptor, since `process.stderr` would emit an error in the tool if its pipe is closed.
    process.getBuiltinModule('node:fs').writeSync(2, `ASKFIRST ${process.pid}: ${text}\n`);
  } catch {
    isEnabled = false;
  }
}
