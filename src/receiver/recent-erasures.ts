// A batch can be on its way while its ID is erased. So for a day, that ID's events from before the erasure are dropped.

import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import type { Intake } from './intake.js';
import type { Accepted } from './reception.js';

/** Anyone can ask for erasures, so past this many in a day the oldest are forgotten. */
export const MAX_REMEMBERED: number = 10_000;

/** What is remembered of an erasure. Its times are floored to the minute, as those of events are. */
export interface Erasure {
  /** A hash of the ID, which cannot be turned back, since an ID is random. */
  readonly digest: string;
  readonly at: number;
  /** Events up to and including this time are dropped. It is after `at` if the host's clock is ahead. */
  readonly upTo: number;
}

/** The hash by which an erased ID is recognised. */
export function digestOf(id: string): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(id).digest('hex').slice(0, 32);
}

/** What to remember of the deletion requests of a batch. */
export function erasuresIn({
  toErase,
  now,
  erasureTime,
}: Pick<Accepted, 'toErase' | 'now' | 'erasureTime'>): Erasure[] {
  const floored = (time: number): number => time - (time % MINUTE_MS);
  const times = { at: floored(now), upTo: floored(Math.max(now, erasureTime)) };
  return [...new Set(toErase)].map((id) => ({ digest: digestOf(id), ...times }));
}

/** True for a day. An erasure that lies further ahead was dated by a wrong clock. */
export const isRecent = ({ at }: Erasure, now: number): boolean => Math.abs(now - at) < DAY_MS;

/** Counts events that were admitted as dropped for an erasure. */
export function countAsLate(counts: Intake, events: number): void {
  counts.kept -= events;
  counts.lateEvents += events;
}

/** The erasures of the last day, in memory. */
export interface RecentErasures {
  add(erasures: readonly Erasure[]): void;
  /** Forgets those whose day is over. */
  prune(now: number): void;
  /** Takes the events that an erasure covers out of a batch. */
  dropFrom(accepted: Accepted): void;
}

export function createRecentErasures(): RecentErasures {
  /** The oldest first. */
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
