export const MINUTE_MS: number = 60_000;
export const DAY_MS: number = 86_400_000;

/** Resolves after `ms`, and holds the process open until then. */
export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Milliseconds on a clock that never goes back. `performance` would load another module. */
export function elapsed(): number {
  return process.uptime() * 1000;
}

/** An ISO timestamp floored to the minute. */
export function toMinute(time: number): string {
  return new Date(time - (time % MINUTE_MS)).toISOString();
}
