import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DATA, type Store } from './folder.js';

const SCHEDULE_FILE = `${DATA}/schedule.json`;

/** What is done only so often, format version 1: starting to send, and waiting in vain for a server at exit. */
export type Rationed = 'startedSending' | 'waitedInVain';

const readTimes = (files: Files): Record<string, unknown> =>
  parseObject(attempt(() => files.read(SCHEDULE_FILE))) ?? {};

/** True if `what` happened within `ms` of now. Either side counts, so no change of the clock blocks it for long. */
export function happenedWithin(files: Files, what: Rationed, ms: number): boolean {
  const time = readTimes(files)[what];
  return typeof time === 'number' && Math.abs(Date.now() - time) < ms;
}

/** Notes that `what` happens now, unless it already did within `ms`. True if it was noted. Never throws. */
export function takeTurn(store: Store, what: Rationed, ms: number): boolean {
  const take = (): boolean => {
    if (happenedWithin(store, what, ms)) return false;
    store.write(SCHEDULE_FILE, JSON.stringify({ ...readTimes(store), version: 1, [what]: Date.now() }));
    return true;
  };
  return !happenedWithin(store, what, ms) && (attempt(() => store.locked(take, 50)) ?? false);
}
