// The clock of `serve`, and the deleting of days by it.

import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../platform/attempt.js';
import { DAY_MS } from '../../platform/time.js';
import { dateOf } from '../../report/read/timestamp.js';
import { firstDayKept, holdIn, holdInWords, planExpiry } from '../expiry.js';
import { writeWhole } from '../write-whole.js';
import { daysIn, fileOfDay, hasData, PRIVATE } from './folder.js';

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
  doubtsAt(now: number): Doubts;
}

export function createRetention(folder: string, retentionDays: number): Retention {
  const file = path.join(folder, HOLD_FILE);
  let hold = holdIn(attempt(() => fs.readFileSync(file, 'utf8')));
  let days = new Set(daysIn(folder).filter((day) => hasData(folder, day)));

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
      const files = daysIn(folder);
      days = new Set(files.filter((day) => hasData(folder, day)));
      const now = Date.now();
      const expired = files.filter((day) => day < firstDayKept(retentionDays, now));
      const planned = isUrgent ? undefined : plan(now).hold;
      for (const day of planned ? [] : expired) {
        fs.rmSync(fileOfDay(folder, day), { force: true });
        days.delete(day);
      }
      if (planned === hold) return;
      hold = planned;
      // On a full disk it holds in memory.
      if (hold) attempt(() => writeWhole(file, JSON.stringify(hold), PRIVATE));
      else fs.rmSync(file, { force: true });
    },
    doubtsAt,
  };
}
