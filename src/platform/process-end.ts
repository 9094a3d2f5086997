// The end of the host's process. All that askfirst does then hangs on one listener for each of three events.
import { attempt } from './attempt.js';

/** How the process ends. */
export interface End {
  readonly exitCode: number;
  /** The uncaught error that ends it, if one does. */
  readonly crash?: { readonly error: unknown };
  /** False after `process.exit` or a crash. */
  readonly ranOutOfWork: boolean;
}

export type EndListener = (end: End) => void;

/** While it has no listener, nothing is attached to the process. */
export interface ProcessEnd {
  /** Calls `listener` when the process exits, latest first, until the returned function is called. */
  listen(listener: EndListener): () => void;
  /** Calls `listener` once, after all of those. If they have been called already, that is now. */
  listenLast(listener: EndListener): void;
}

/** True while `exit` listeners run. One that is added then is never called. */
export function isExiting(): boolean {
  return (process as { _exiting?: boolean })._exiting === true;
}

const EVENTS: readonly unknown[] = ['exit', 'beforeExit', 'uncaughtExceptionMonitor'];

/** Creates the watch. */
export function watchProcessEnd(): ProcessEnd {
  const listeners = new Set<EndListener>();
  let last: EndListener | undefined;
  let isAttached = false;
  let hasEnded = false;
  let hasMadeRoom = false;
  let ranOutOfWork = false;
  let crash: End['crash'];

  /** Node warns when an event gets its eleventh listener. Ours must not be what makes it eleven. */
  function makeRoom(event: unknown): void {
    if (hasMadeRoom || !EVENTS.includes(event)) return;
    const limit = process.getMaxListeners();
    if (limit === 0 || process.listenerCount(event as string) < limit) return;
    process.setMaxListeners(limit + 1);
    hasMadeRoom = true;
  }

  function onCrash(error: unknown): void {
    crash = { error };
    // Still running after this turn means that the host handled it.
    setImmediate(() => {
      crash = undefined;
    }).unref();
  }

  function onOutOfWork(): void {
    ranOutOfWork = true;
    // A host may set its exit code in an exit listener of its own, so ours moves to the end of the line.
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
    process.on('newListener', makeRoom);
    process.on('beforeExit', onOutOfWork).on('exit', onExit).on('uncaughtExceptionMonitor', onCrash);
  }

  function detach(): void {
    isAttached = false;
    process.off('newListener', makeRoom);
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
