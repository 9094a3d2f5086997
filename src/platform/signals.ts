/** A controller that also aborts with any of `signals`, until `unlink` takes its listeners off them. */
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

/** Settles as `work` does, or rejects when `signal` aborts first. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    work.then(resolve, reject);
  });
}
