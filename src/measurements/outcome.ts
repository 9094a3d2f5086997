/** How a function ended. */
export type Outcome = { readonly failed: false } | { readonly failed: true; readonly error: unknown };

/** Calls `action` and tells `done` how it ended, after its promise if it returns one. `done` must not throw. */
export function observe<T>(action: () => T, done: (outcome: Outcome) => void): T {
  const succeed = <V>(value: V): V => {
    done({ failed: false });
    return value;
  };
  const fail = (error: unknown): never => {
    done({ failed: true, error });
    throw error;
  };
  let result: T;
  try {
    result = action();
  } catch (error) {
    return fail(error);
  }
  // Other objects with a `then`, such as query builders, start their work when it is called.
  if (!(result instanceof Promise)) return succeed(result);
  // The caller gets the chained promise, so a rejection that it ignores is still reported as unhandled.
  const chained = result.then(succeed, fail);
  if (result.constructor === Promise && Object.keys(result).length === 0) return chained as T;
  // A promise with members of its own, such as `kill`, must come back as it is.
  chained.catch(() => {});
  return result;
}
