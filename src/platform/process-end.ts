// Runs askfirst's exit-time work, using one listener each for `exit`, `beforeExit` and `uncaughtExceptionMonitor`.
import { attempt } from './attempt.js';

/** How the tool's process ended. */
export interface End {
  readonly exitCode: number;
  /** The uncaught error that ended the process, if any. */
  readonly crash?: { readonly error: unknown };
  /** True if the event loop emptied normally. False after `process.exit` or a crash. */
  readonly ranOutOfWork: boolean;
}

/** A synchronous callback for when the process exits. */
export type EndListener = (end: End) => void;

/** Registers callbacks for process exit. While it has none, it attaches no listener to `process`. */
export interface ProcessEnd {
  /** Calls `listener` at process exit, newest listener first. Returns a function that unregisters it. */
  listen(listener: EndListener): () => void;
  /** Calls `listener` at process exit after all other listeners, or at once if they have already run. */
  listenLast(listener: EndListener): void;
}

/**
 * Returns true while `exit` listeners are running, when a newly added listener would never be called. It reads
 * `process._exiting`, which Node sets in `lib/internal/process/per_thread.js`.
 */
export function isExiting(): boolean {
  return (process as { _exiting?: boolean })._exiting === true;
}

const EVENTS: readonly unknown[] = ['exit', 'beforeExit', 'uncaughtExceptionMonitor'];

/** Creates the registry of process exit callbacks. */
export function watchProcessEnd(): ProcessEnd {
  const listeners = new Set<EndListener>();
  let last: EndListener | undefined;
  let isAttached = false;
  let hasEnded = false;
  let hasRaisedLimit = false;
  let ranOutOfWork = false;
  let crash: End['crash'];

  /**
   * Raises the listener limit by one if askfirst's listener would cause Node's `MaxListenersExceededWarning`
   * (`lib/events.js`).
   */
  function raiseListenerLimit(event: unknown): void {
    if (hasRaisedLimit || !EVENTS.includes(event)) return;
    const limit = process.getMaxListeners();
    if (limit === 0 || process.listenerCount(event as string) < limit) return;
    process.setMaxListeners(limit + 1);
    hasRaisedLimit = true;
  }

  function onCrash(error: unknown): void {
    crash = { error };
    // If the process is still alive on the next event loop turn, the tool handled the error, so it was not a crash.
    setImmediate(() => {
      crash = undefined;
    }).unref();
  }

  function onOutOfWork(): void {
    ranOutOfWork = true;
    // Move askfirst's `exit` listener to the end, since the tool may set its exit code in a listener of its own.
    process.off('exit', onExit).on('exit', onExit);
  }

  function onExit(code: number | string | undefined): void {
    const end = { exitCode: Number(process.exitCode ?? code), crash, ranOutOfWork };
    for (const listener of [...listeners].reverse()) attempt(() => listener(end));
    hasEnded = true;
    attempt(() => last?.(end));
  }

  function attach(): void {
    if (isAttached) return;
    isAttached = true;
    hasEnded = isExiting();
    process.on('newListener', raiseListenerLimit);
    process.on('beforeExit', onOutOfWork).on('exit', onExit).on('uncaughtExceptionMonitor', onCrash);
  }

  function detach(): void {
    isAttached = false;
    process.off('newListener', raiseListenerLimit);
    process.off('beforeExit', onOutOfWork).off('exit', onExit).off('uncaughtExceptionMonitor', onCrash);
  }

  return {
    listen(listener) {
      attach();
      listeners.add(listener);
      return () => {
        listeners.delete(listener);
        if (listeners.size === 0 && !last && !isExiting()) detach();
      };
    },
    listenLast(listener) {
      attach();
      last = listener;
      if (hasEnded) listener({ exitCode: Number(process.exitCode ?? 0), ranOutOfWork });
    },
  };
}
