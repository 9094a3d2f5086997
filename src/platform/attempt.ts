import { debug, isDebugging } from './debug.js';

/** Returns the function, file name and line that called `callee`, as in `save (engine.cjs:120)`. */
function callerOf(callee: (...args: never[]) => unknown): string {
  const trace: { stack?: unknown } = {};
  Error.captureStackTrace(trace, callee);
  const [, name, place = 'an unknown place'] =
    /at (?:(.+?) \()?(?:.*[\\/])?([^\\/\n]+:\d+):\d+/.exec(`${trace.stack}`) ?? [];
  return name ? `${name} (${place})` : place;
}

/** Discards an error that must not reach the tool. `NODE_DEBUG=askfirst` logs its code and the caller of `callee`. */
export function swallow(error: unknown, callee: (...args: never[]) => unknown = swallow): undefined {
  if (isDebugging()) debug(`ignored the error ${codeOf(error)} in ${callerOf(callee)}`);
  return undefined;
}

/**
 * Returns the result of `action`, or `undefined` if it throws. Use it for work whose failure must not reach the tool.
 */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    return swallow(error, attempt);
  }
}

/** Memoises `make`. A result of `undefined` or `null` is not cached. */
export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

/**
 * Returns an error's `code`, or `UNKNOWN`. Error messages can hold paths and addresses, so only codes are stored or
 * shown.
 */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' && /^[A-Z][A-Z\d_]{1,60}$/.test(code) ? code : 'UNKNOWN';
}

/** Creates an error whose `code` and message are both `code`. */
export function codedError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Returns `result`. If it is a promise from one of the tool's callbacks, its rejection is marked as handled. */
export function ignoreRejection<T>(result: T): T {
  if (result instanceof Promise) result.catch(() => {});
  return result;
}

/** Rethrows an error from the tool's own code, without Node showing askfirst's source line as its origin. */
export function rethrow(error: unknown): never {
  // For an uncaught error Node prints the source line of the last `throw`, unless that line contains this marker (Node
  // uses it in `lib/vm.js`). The marker is a key, since bundlers strip comments.
  const marked = { 'node-do-not-add-exception-line': error };
  throw marked['node-do-not-add-exception-line'];
}
