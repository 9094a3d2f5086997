// The clock of `serve`, and the deleting of days by it.

import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../platform/attempt.js';
import { DAY_MS } from '../../platform/time.js';
import { dateOf } from '../../report/read/timestamp.js';
import { firstDayKept, holdIn, holdInWords, planExpiry } from '../expiry.js';
import type { Clock } from '../reception.js';
import { daysIn, fileOfDay, PRIVATE } from './folder.js';

/** The hold is on disk, so that a receiver which is restarted every day still comes to its end. */
const HOLD_FILE = '.expiry.json';

/** What is wrong with the time, in words. */
export interface Doubts {
  readonly expiryOnHold?: string;
  readonly clockBehind?: string;
}

export interface Retention {
  /** Notes a day that has just got data. */
  note(day: number): void;
  /** Deletes the days that are past their retention. Several at once wait for a day, unless `isUrgent`. */
  expire(isUrgent: boolean): void;
  doubts(): Doubts;
  clock(): Clock;
}

export function createRetention(folder: string, retentionDays: number): Retention {
  const file = path.join(folder, HOLD_FILE);
  let hold = holdIn(attempt(() => fs.readFileSync(file, 'utf8')));
  let days = new Set(daysIn(folder));

  const plan = (now: number): ReturnType<typeof planExpiry> =>
    planExpiry([...days], firstDayKept(retentionDays, now), now, hold);

  /** Worked out from the clock as it is now, since it can leap between two looks. */
  function doubtsAt(now: number): Doubts {
    const planned = plan(now).hold;
    const newest = Math.max(0, ...days);
    const isBehind = now < newest * DAY_MS;
    return {
      expiryOnHold: planned && holdInWords(planned),
      clockBehind: isBehind
        ? `The clock is behind the newest data, which is of ${dateOf(newest)}. Check it.`
        : undefined,
    };
  }

  return {
    note(day) {
      days.add(day);
    },
    expire(isUrgent) {
      days = new Set(daysIn(folder));
      const now = Date.now();
      const next = isUrgent
        ? { toDelete: [...days].filter((day) => day < firstDayKept(retentionDays, now)) }
        : plan(now);
      for (const day of next.toDelete) {
        fs.rmSync(fileOfDay(folder, day), { force: true });
        days.delete(day);
      }
      if (next.hold === hold) return;
      hold = next.hold;
      // On a full disk it holds in memory.
      if (hold) attempt(() => fs.writeFileSync(file, JSON.stringify(hold), PRIVATE));
      else fs.rmSync(file, { force: true });
    },
    doubts: () => doubtsAt(Date.now()),
    clock() {
      const now = Date.now();
      return { now, isInDoubt: Object.values(doubtsAt(now)).some(Boolean) };
    },
  };
}
