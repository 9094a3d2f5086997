import { attempt, rethrow } from '../platform/attempt.js';
import { defineProperty } from '../platform/json.js';

/** Whether a function succeeded or threw, and what it threw. */
export type Outcome = { readonly failed: false } | { readonly failed: true; readonly error: unknown };

type Thenable = { then(onValue?: (value: unknown) => unknown, onError?: (error: unknown) => unknown): unknown };

/** Returns true for a native promise that is not a subclass, even one from another realm, as under Jest. */
function isPlainPromise(value: object): value is Promise<unknown> {
  return Object.prototype.toString.call(value) === '[object Promise]' && value.constructor.name === 'Promise';
}

/**
 * Forwards each own property of the `original` promise to the `chained` one through a getter and setter, so that extras
 * such as `child` still work. Returns `chained`.
 */
function withPropertiesOf(original: object, chained: object): object {
  // Skip keys that both promises have: Node adds its own symbols to every promise while async hooks are enabled.
  for (const key of Reflect.ownKeys(original).filter((name) => !Object.getOwnPropertyDescriptor(chained, name))) {
    defineProperty(chained, key, {
      get: () => Reflect.get(original, key),
      set: (value) => Reflect.set(original, key, value),
      enumerable: Object.getOwnPropertyDescriptor(original, key)?.enumerable,
      configurable: true,
    });
  }
  return chained;
}

/**
 * Patches `then` so that `done` gets the result when the caller first awaits the thenable. Calling `then` here would
 * start a lazy query builder, and would mark an ignored rejection as handled.
 */
function interceptThen(thenable: Thenable, done: (outcome: Outcome) => void): void {
  const before = Object.getOwnPropertyDescriptor(thenable, 'then');
  const value: Thenable['then'] = (onValue, onError) => {
    if (before) defineProperty(thenable, 'then', before);
    else Reflect.deleteProperty(thenable, 'then');
    return thenable.then(
      (result) => {
        done({ failed: false });
        return onValue ? onValue(result) : result;
      },
      (error) => {
        done({ failed: true, error });
        if (onError) return onError(error);
        return rethrow(error);
      },
    );
  };
  defineProperty(thenable, 'then', { value, configurable: true });
}

/**
 * Calls `action`, passes on its result or error, and calls `done` with the outcome, after any promise has settled.
 * `done` must not throw.
 */
export function observe<T>(action: () => T, done: (outcome: Outcome) => void): T {
  const succeed = <V>(value: V): V => {
    done({ failed: false });
    return value;
  };
  const fail = (error: unknown): never => {
    done({ failed: true, error });
    return rethrow(error);
  };
  let result: T;
  try {
    result = action();
  } catch (error) {
    return fail(error);
  }
  const thenable = result as Thenable;
  if (attempt(() => typeof thenable.then) !== 'function') return succeed(result);
  if (isPlainPromise(thenable)) {
    // Return the chained promise, so that a rejection that the caller ignores is still reported as unhandled.
    return withPropertiesOf(thenable, thenable.then(succeed, fail)) as T;
  }
  return attempt(() => interceptThen(thenable, done) ?? result) ?? succeed(result);
}
