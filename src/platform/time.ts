/** The milliseconds in a minute. */
export const MINUTE_MS: number = 60_000;
/** The milliseconds in a day. */
export const DAY_MS: number = 86_400_000;

/** Returns the start of the ISO week that contains `time`: Monday at 00:00 UTC. */
export function startOfWeek(time: number): number {
  // The Unix epoch was a Thursday, so shift by three days to align weeks to Monday.
  return Math.floor((time + 3 * DAY_MS) / (7 * DAY_MS)) * 7 * DAY_MS - 3 * DAY_MS;
}

/** Resolves after `ms` milliseconds, and keeps the process alive until then. */
export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Blocks this thread synchronously for `ms` milliseconds. */
export function block(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Returns milliseconds on a monotonic clock. `performance.now` is avoided because it loads another module. */
export function elapsed(): number {
  return process.uptime() * 1000;
}

/**
 * Formats a time as ISO 8601, rounded down to the minute. `toISOString` is avoided because it loads time zone data,
 * which slows startup.
 */
export function toMinute(time: number): string {
  const date = new Date(time);
  const two = (part: number): string => `${part}`.padStart(2, '0');
  const day = `${date.getUTCFullYear()}-${two(date.getUTCMonth() + 1)}-${two(date.getUTCDate())}`;
  return `${day}T${two(date.getUTCHours())}:${two(date.getUTCMinutes())}:00.000Z`;
}
