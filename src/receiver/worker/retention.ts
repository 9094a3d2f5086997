// The Worker's daily deleting of what has expired, and what can be wrong with it.

import { DAY_MS, MINUTE_MS } from '../../platform/time.js';
import { firstDayKept, holdInWords, planExpiry } from '../expiry.js';
import type { Table } from './table.js';

/** A trigger that is later than this was missed. */
const TRIGGER_DELAY_MS = 60 * MINUTE_MS;
const EXPIRY_FAILED =
  'The daily trigger has failed or has not run, so expired data is not deleted. Check it at Cloudflare.';

export interface Retention {
  /** True while a deletion waits, or would if the trigger ran now, as just after a wrong `retentionDays` was deployed. */
  isInDoubt(now: number): Promise<boolean>;
  /** What is wrong, in words. */
  troubles(now: number): Promise<{ expiryOnHold?: string; expiryFailed?: string }>;
  /** The work of the daily trigger. */
  expire(time: number): Promise<void>;
}

export function createRetention(table: Table, retentionDays: number): Retention {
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
        // A daily trigger comes some seconds sooner or later, and a hold must end with the next.
        await expire(time - (time % MINUTE_MS));
      } catch (error) {
        // If this fails too, the trigger soon shows as missed.
        await table.writeExpiryDue(0).catch(() => {});
        throw error;
      }
    },
  };
}
