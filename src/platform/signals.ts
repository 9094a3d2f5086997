/** Returns an abort controller that also aborts when any of `signals` does. Call `unlink` to remove its listeners. */
export function linkedTo(...signals: (AbortSignal | undefined)[]): {
  readonly signal: AbortSignal;
  abort(): void;
  unlink(): void;
} {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const signal of signals) {
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
  }
  const unlink = (): void => {
    for (const signal of signals) signal?.removeEventListener('abort', abort);
  };
  return { signal: controller.signal, abort, unlink };
}

/** Returns a promise that settles like `work`, or rejects if `signal` aborts first. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    work.then(resolve, reject);
  });
}
