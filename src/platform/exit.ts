/** True while `exit` listeners run. One that is added then is never called. */
export function isExiting(): boolean {
  return (process as { _exiting?: boolean })._exiting === true;
}

/** Calls `listener` when the process exits, until the returned function is called. */
export function atExit(listener: () => void): () => void {
  process.on('exit', listener);
  return () => void process.off('exit', listener);
}
