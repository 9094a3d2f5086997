// The Worker's daily deletion of expired events, and its health checks.

import { DAY_MS, MINUTE_MS } from '../../platform/time.js';
import { firstDayKept, holdInWords, planExpiry } from '../expiry.js';
import type { EventStore } from './table.js';

/** The daily cron trigger counts as missed once it is this late. */
const TRIGGER_DELAY_MS = 60 * MINUTE_MS;
const EXPIRY_FAILED =
  'The daily trigger has failed or has not run, so expired data is not deleted. Check it at Cloudflare.';

/** Enforces the retention period on the Worker's database. */
export interface Retention {
  /**
   * Resolves to true if the deletion of expired data is being delayed or would be, as just after deploying a wrong
   * `retentionDays`.
   */
  isInDoubt(now: number): Promise<boolean>;
  /** Returns warnings for `/health` about a delayed deletion or a failed cron trigger. */
  troubles(now: number): Promise<{ expiryOnHold?: string; expiryFailed?: string }>;
  /** Deletes expired events and old erasure records. The daily cron trigger calls it. */
  expire(time: number): Promise<void>;
}

/** Creates the retention logic for the Worker's database. */
export function createRetention(table: EventStore, retentionDays: number): Retention {
  async function planAt(now: number) {
    const firstDay = Math.max(0, firstDayKept(retentionDays, now));
    const [days, notes] = [await table.daysBefore(firstDay), await table.readNotes()];
    return { ...planExpiry(days, firstDay, now, notes.hold), firstDay, notes };
  }

  async function expire(now: number): Promise<void> {
    const { toDelete, hold, firstDay } = await planAt(now);
    if (toDelete.length > 0) await table.deleteBefore(firstDay);
    await table.pruneErasures(now);
    await table.writeHold(hold);
    await table.writeExpiryDue(now + DAY_MS + TRIGGER_DELAY_MS);
    if (hold) console.warn(holdInWords(hold));
  }

  return {
    isInDoubt: async (now) => (await planAt(now)).hold !== undefined,
    async troubles(now) {
      const { notes, hold: planned } = await planAt(now);
      const hold = notes.hold ?? planned;
      return {
        expiryOnHold: hold && holdInWords(hold),
        expiryFailed: now > notes.expiryDue ? EXPIRY_FAILED : undefined,
      };
    },
    async expire(time) {
      try {
        // Floor to the minute. The trigger's time varies by seconds, and a 24-hour delay must end at the next day's
        // trigger.
        await expire(time - (time % MINUTE_MS));
      } catch (error) {
        // Make `/health` report the failure now. If this write fails too, the trigger will soon show as missed.
        await table.writeExpiryDue(0).catch(() => {});
        throw error;
      }
    },
  };
}
