/** Measures elapsed time, excluding pauses such as waiting for the user. */
export interface Stopwatch {
  /** Pauses the stopwatch until the returned function is called. Pauses may overlap. */
  pause(): () => void;
  read(): number;
}

/** Starts a stopwatch on the given clock. */
export function startStopwatch(clock: () => number): Stopwatch {
  let counted = 0;
  let since = clock();
  let pauses = 0;
  const read = (): number => counted + (pauses === 0 ? Math.max(0, clock() - since) : 0);
  return {
    read,
    pause() {
      counted = read();
      pauses++;
      return () => {
        pauses--;
        since = clock();
      };
    },
  };
}
