import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DATA, type Store } from './folder.js';

const SCHEDULE_FILE = `${DATA}/schedule.json`;

/**
 * The rate-limited actions whose last time is stored in `schedule.json`: starting a delivery, and timing out on one at
 * exit.
 */
export type RateLimitedAction = 'startedSending' | 'waitedInVain';

const readTimes = (files: Files): Record<string, unknown> =>
  parseObject(attempt(() => files.read(SCHEDULE_FILE))) ?? {};

/**
 * Returns true if the action last happened within `ms` of now. Future times count only within `ms`, so a clock change
 * cannot block it for long.
 */
export function happenedWithin(files: Files, what: RateLimitedAction, ms: number): boolean {
  const time = readTimes(files)[what];
  return typeof time === 'number' && Math.abs(Date.now() - time) < ms;
}

/** Rate-limits an action: records it and returns true, unless it already happened within `ms`. Never throws. */
export function tryRateLimited(store: Store, what: RateLimitedAction, ms: number): boolean {
  const take = (): boolean => {
    if (happenedWithin(store, what, ms)) return false;
    store.write(SCHEDULE_FILE, JSON.stringify({ ...readTimes(store), version: 1, [what]: Date.now() }));
    return true;
  };
  return !happenedWithin(store, what, ms) && (attempt(() => store.locked(take, 50)) ?? false);
}
