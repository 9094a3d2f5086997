import type { Outcome } from './outcome.js';

/** Called with the error that ends the process, if one does, and its exit code. */
export type EndListener = (outcome: Outcome, exitCode: number) => void;

/** Listeners for the end of the process, latest first. While there is none, nothing is attached to the process. */
export function watchProcessEnd(): { add(listener: EndListener): void; remove(listener: EndListener): boolean } {
  const listeners = new Set<EndListener>();
  let crash: Outcome | undefined;

  const onCrash = (error: unknown): void => {
    crash = { failed: true, error };
    // Still running after this turn means that the host handled it.
    setImmediate(() => {
      crash = undefined;
    }).unref();
  };
  const onExit = (code: number | string | undefined): void => {
    const exitCode = Number(process.exitCode ?? code);
    for (const listener of [...listeners].reverse()) listener(crash ?? { failed: false }, exitCode);
  };
  // A host may set its exit code in an exit listener of its own, so ours moves to the end of the line.
  const goLast = (): void => void process.off('exit', onExit).on('exit', onExit);

  return {
    add(listener) {
      if (listeners.size === 0)
        process.on('beforeExit', goLast).on('exit', onExit).on('uncaughtExceptionMonitor', onCrash);
      listeners.add(listener);
    },
    remove(listener) {
      const removed = listeners.delete(listener);
      if (listeners.size === 0)
        process.off('beforeExit', goLast).off('exit', onExit).off('uncaughtExceptionMonitor', onCrash);
      return removed;
    },
  };
}
