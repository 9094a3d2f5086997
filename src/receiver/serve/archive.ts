// The folder of a running receiver: it takes lines while there is room, and deletes what is old or asked for.

import fs from 'node:fs';
import type { TelemetryEvent } from '../../declaration/spec.js';
import { codeOf, failure } from '../../platform/attempt.js';
import type { Admitted } from '../admit/batch.js';
import { dayOfEvent } from '../admit/batch.js';
import type { Clock } from '../reception.js';
import { createAppender } from './append.js';
import { erase, requestErasure } from './erasure.js';
import { daysIn, fileOfDay, requestedIn } from './folder.js';
import { closeGaps, daysWithGaps } from './gaps.js';
import type { Doubts } from './retention.js';
import { createRetention } from './retention.js';

/** Anyone can ask for erasures. Past this many that wait, they are told to come back. */
const MAX_WAITING = 20_000;
/** A larger file is rewritten after an erasure only once the room is needed. */
const SMALL_FILE_BYTES = 16 * 1024 * 1024;

export interface Capacity {
  readonly retentionDays: number;
  readonly maxBytes: number;
}

export interface Archive {
  clock(): Clock;
  /** Resolves once all of it is on the disk. Rejects with the code of what is in the way. */
  store(admitted: Admitted): Promise<void>;
  /** Deletes the days that are past their retention, erases what was asked for, and takes back that room. */
  tidy(expireNow?: boolean): Promise<void>;
  /** `obstacle` is the code of what kept the latest lines from being stored, or the folder from being tidied. */
  troubles(): Doubts & { readonly obstacle?: string };
}

/** Nothing is deleted before the first `tidy`. */
export function createArchive(folder: string, { retentionDays, maxBytes }: Capacity): Archive {
  const appender = createAppender(folder);
  const retention = createRetention(folder, retentionDays);
  let bytes = 0;
  let waiting = 0;
  const faults: { store?: string; tidy?: string } = {};

  async function noting(what: keyof typeof faults, work: Promise<void>): Promise<void> {
    try {
      await work;
      faults[what] = undefined;
    } catch (error) {
      faults[what] = codeOf(error);
      throw error;
    }
  }

  const sizeOf = (day: number): number => fs.statSync(fileOfDay(folder, day), { throwIfNoEntry: false })?.size ?? 0;

  function measure(): void {
    bytes = daysIn(folder).reduce((sum, day) => sum + sizeOf(day), 0);
  }

  async function takeRequests(ids: readonly string[]): Promise<void> {
    if (waiting + ids.length > MAX_WAITING) throw failure('TOO_MANY_ERASURES');
    waiting += ids.length;
    await requestErasure(folder, ids);
  }

  async function takeEvents(events: Iterable<TelemetryEvent>): Promise<void> {
    const now = Date.now();
    const lines = Array.from(events, (event) => ({
      day: dayOfEvent(Date.parse(event.timestamp), now),
      text: JSON.stringify(event),
    }));
    const size = lines.reduce((sum, { text }) => sum + Buffer.byteLength(text) + 1, 0);
    if (bytes + size > maxBytes) throw failure('MAX_SIZE');
    bytes += size;
    await appender.append(lines);
    for (const { day } of lines) retention.note(day);
  }

  async function tidy(expireNow: boolean): Promise<void> {
    retention.expire(expireNow);
    measure();
    const ids = requestedIn(folder);
    waiting = ids.length;
    if (ids.length > 0) {
      // Lines that were taken before a request must be in the files before those are read.
      await appender.append([]).catch(() => {});
      await erase(folder, ids);
    }
    const isRoomNeeded = bytes > maxBytes / 2 || faults.store !== undefined;
    for (const day of daysWithGaps(folder)) {
      if (!isRoomNeeded && sizeOf(day) > SMALL_FILE_BYTES) continue;
      await closeGaps(folder, day, appender.between);
      measure();
      if (faults.store === 'MAX_SIZE') faults.store = undefined;
    }
  }

  measure();
  return {
    clock: retention.clock,
    async store({ events, toErase }) {
      const stored = events.size > 0 && noting('store', takeEvents(events.values()));
      await Promise.all([stored, toErase.length > 0 && takeRequests(toErase)]);
    },
    tidy: (expireNow = false) => noting('tidy', tidy(expireNow)),
    troubles: () => ({
      obstacle: bytes >= maxBytes ? 'MAX_SIZE' : (faults.store ?? faults.tidy),
      ...retention.doubts(),
    }),
  };
}
