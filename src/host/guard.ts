// The error boundary between askfirst and the tool that embeds it. Any internal error, such as a failed system call or
// a missing package file, is caught here, and the tool gets the result that it would get with telemetry off.

import type { Settings } from '../engine/settings.js';
import { attempt, rethrow, swallow } from '../platform/attempt.js';
import type { Telemetry } from './api.js';
import type { Internals } from './internals.js';
import { reportUnavailable, unavailableStatus } from './unavailable.js';

function orElse<Args extends unknown[], T>(call: (...args: Args) => T, fallback: (error: unknown) => NoInfer<T>) {
  return (...args: Args): T => {
    try {
      return call(...args);
    } catch (error) {
      swallow(error);
      return fallback(error);
    }
  };
}

function orElseLater<Args extends unknown[], T>(
  call: (...args: Args) => Promise<T>,
  fallback: (error: unknown, ...args: Args) => NoInfer<T>,
) {
  return async (...args: Args): Promise<T> => {
    try {
      return await call(...args);
    } catch (error) {
      swallow(error);
      return fallback(error, ...args);
    }
  };
}

const nothing = (): undefined => undefined;

/**
 * Wraps the tool's callback to track whether it has started. `recover` handles an error from the surrounding call:
 * before the start it is askfirst's, so it is swallowed and the callback runs unmeasured. After the start it is the
 * callback's own, and is rethrown.
 */
function watch<T>(action: () => T): { action(): T; recover(error: unknown): T } {
  let hasStarted = false;
  return {
    action() {
      hasStarted = true;
      return action();
    },
    recover(error) {
      if (hasStarted) return rethrow(error);
      swallow(error);
      return action();
    },
  };
}

function around<T>(action: () => T, call: (action: () => T) => T): T {
  const watched = watch(action);
  try {
    return call(watched.action);
  } catch (error) {
    return watched.recover(error);
  }
}

/** Wraps each method of `inner` so that it throws or rejects only with errors from the tool's own callbacks. */
export function guard(inner: Telemetry, settings: Settings): Telemetry {
  return {
    async main(action, options): Promise<Awaited<ReturnType<typeof action>> | undefined> {
      const watched = watch(action);
      try {
        return await inner.main(watched.action, options);
      } catch (error) {
        return await watched.recover(error);
      }
    },
    run: (command, action, options) => around(action, (watched) => inner.run(command, watched, options)),
    task: (type, action) => around(action, (watched) => inner.task(type, watched)),
    waitForUser: (action) => around(action, inner.waitForUser),
    capture: orElse(inner.capture, () => ({ outcome: 'inactive' }) as const),
    ensureConsent: orElseLater(inner.ensureConsent, () => 'skipped'),
    command: orElseLater(inner.command, (error, args) => reportUnavailable(settings, args, error)),
    flush: orElseLater(inner.flush, () => ({ sent: 0, pending: 0 })),
    get active() {
      return attempt(() => inner.active) ?? false;
    },
    status: orElse(inner.status, unavailableStatus),
    enable: orElseLater(inner.enable, () => false),
    disable: orElseLater(inner.disable, () => false),
    purge: orElseLater(inner.purge, () => false),
    preview: orElse(inner.preview, () => ({ events: [], queued: [] })),
    history: orElse(inner.history, () => []),
    describeRun: orElse(inner.describeRun, nothing),
    record: orElse(inner.record, nothing),
    count: orElse(inner.count, nothing),
    reach: orElse(inner.reach, nothing),
  };
}

/** Wraps the internal methods that the Commander adapter calls so that they never throw or reject. */
export function guardInternals(inner: Internals): Internals {
  const openRun: Internals['openRun'] = (judge) => {
    const run = inner.openRun(judge);
    return run && { correct: orElse(run.correct, nothing), end: orElse(run.end, nothing) };
  };
  return {
    settings: inner.settings,
    startConsent: orElse((options) => inner.startConsent(options)?.catch((error: unknown) => swallow(error)), nothing),
    followOffFlag: orElse(inner.followOffFlag, nothing),
    subcommandIn: orElse(inner.subcommandIn, nothing),
    invocation: orElse(inner.invocation, () => inner.settings.name),
    openRun: orElse(openRun, nothing),
  };
}
