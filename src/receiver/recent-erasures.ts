// Remembers erased install IDs for a day. A batch may be in flight during an erasure, and its older events must not be
// stored afterwards.

import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import type { Intake } from './intake.js';
import type { Accepted } from './reception.js';

/**
 * The most erased IDs that are remembered. Anyone can request an erasure, so the oldest are forgotten beyond this
 * limit.
 */
export const MAX_REMEMBERED: number = 10_000;

/** The record of a recently erased install ID. Its times are floored to the minute, like event timestamps. */
export interface Erasure {
  /** A hash of the erased ID. It cannot be reversed, because the ID is random. */
  readonly digest: string;
  readonly at: number;
  /**
   * The ID's events up to and including this time are dropped. It is later than the erasure if the user's clock is
   * ahead.
   */
  readonly upTo: number;
}

/** Returns the truncated SHA-256 hash under which an erased ID is remembered. */
export function digestOf(id: string): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(id).digest('hex').slice(0, 32);
}

/** Returns an erasure record for each distinct ID in a batch's deletion requests. */
export function erasuresIn({
  toErase,
  now,
  erasureTime,
}: Pick<Accepted, 'toErase' | 'now' | 'erasureTime'>): Erasure[] {
  const floored = (time: number): number => time - (time % MINUTE_MS);
  const times = { at: floored(now), upTo: floored(Math.max(now, erasureTime)) };
  return [...new Set(toErase)].map((id) => ({ digest: digestOf(id), ...times }));
}

/**
 * Returns true if an erasure is within a day of `now`. One dated further in the future came from a wrong clock, and is
 * ignored.
 */
export const isRecent = ({ at }: Erasure, now: number): boolean => Math.abs(now - at) < DAY_MS;

/**
 * Moves a number of events from the `kept` counter to `lateEvents`, after they were dropped because their ID was
 * erased.
 */
export function countAsLate(counts: Intake, events: number): void {
  counts.kept -= events;
  counts.lateEvents += events;
}

/** An in-memory list of the install IDs that were erased in the last day. */
export interface RecentErasures {
  add(erasures: readonly Erasure[]): void;
  /** Forgets erasures that are over a day old. */
  prune(now: number): void;
  /** Removes from a batch the events that date from before the erasure of their install ID. */
  dropFrom(accepted: Accepted): void;
}

/** Creates an empty in-memory list of recently erased install IDs. */
export function createRecentErasures(): RecentErasures {
  /** Erasures by the hash of their ID, oldest first, so that the oldest can be evicted. */
  const byDigest = new Map<string, Erasure>();
  return {
    add(erasures) {
      for (const erasure of erasures) {
        const earlier = byDigest.get(erasure.digest);
        const upTo = Math.max(erasure.upTo, earlier && isRecent(earlier, erasure.at) ? earlier.upTo : 0);
        byDigest.delete(erasure.digest);
        byDigest.set(erasure.digest, { ...erasure, upTo });
      }
      for (const oldest of byDigest.keys()) {
        if (byDigest.size <= MAX_REMEMBERED) break;
        byDigest.delete(oldest);
      }
    },
    prune(now) {
      for (const erasure of byDigest.values()) if (!isRecent(erasure, now)) byDigest.delete(erasure.digest);
    },
    dropFrom({ events, counts, now }) {
      if (byDigest.size === 0) return;
      const ids = new Set(Array.from(events.values(), ({ distinct_id }) => distinct_id));
      const byId = new Map(Array.from(ids, (id) => [id, byDigest.get(digestOf(id))]));
      for (const { uuid, distinct_id, timestamp } of events.values()) {
        const erasure = byId.get(distinct_id);
        if (!erasure || !isRecent(erasure, now) || Date.parse(timestamp) > erasure.upTo) continue;
        events.delete(uuid);
        countAsLate(counts, 1);
      }
    },
  };
}
