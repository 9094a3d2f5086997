// Deletes expired daily files for `askfirst serve`, and detects a wrong system clock.

import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../platform/attempt.js';
import { DAY_MS } from '../../platform/time.js';
import { dateOf } from '../../report/read/timestamp.js';
import { firstDayKept, holdIn, holdInWords, planExpiry } from '../expiry.js';
import { writeAtomically } from '../write-whole.js';
import { daysIn, fileOfDay, hasData, PRIVATE } from './folder.js';

/**
 * The file that records a delayed deletion, so that the 24-hour wait also ends on a receiver that restarts every day.
 */
const HOLD_FILE = '.expiry.json';

/** Warnings for `/health` that the clock or `retentionDays` may be wrong. */
export interface ClockWarnings {
  readonly expiryOnHold?: string;
  readonly clockBehind?: string;
}

/** Enforces the retention period on a data folder. */
export interface Retention {
  /** Records that events were just stored for a day. */
  note(day: number): void;
  /** Deletes expired days. If several expire at once, the deletion waits 24 hours, unless `isUrgent` is set. */
  expire(isUrgent: boolean): void;
  doubtsAt(now: number): ClockWarnings;
}

/** Creates the retention logic for a data folder, and resumes a delayed deletion that was saved there. */
export function createRetention(folder: string, retentionDays: number): Retention {
  const file = path.join(folder, HOLD_FILE);
  let hold = holdIn(attempt(() => fs.readFileSync(file, 'utf8')));
  let days = new Set(daysIn(folder).filter((day) => hasData(folder, day)));

  const plan = (now: number): ReturnType<typeof planExpiry> =>
    planExpiry([...days], firstDayKept(retentionDays, now), now, hold);

  /**
   * Returns any warnings about the clock or retention. They are recomputed on every call, because the clock can jump
   * between clean-ups.
   */
  function doubtsAt(now: number): ClockWarnings {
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
      // If the write fails on a full disk, the delayed deletion is still tracked in memory.
      if (hold) attempt(() => writeAtomically(file, JSON.stringify(hold), PRIVATE));
      else fs.rmSync(file, { force: true });
    },
    doubtsAt,
  };
}
