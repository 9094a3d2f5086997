// Manages the data folder of `askfirst serve`: stores events up to the size limit, and deletes expired and erased ones.

import fs from 'node:fs';
import { codedError, codeOf } from '../../platform/attempt.js';
import { dayOfEvent } from '../admit/batch.js';
import type { Accepted, Storage } from '../reception.js';
import { createAppender } from './append.js';
import { createDeletionRequests, type ErasureTroubles } from './deletion-requests.js';
import { daysIn, fileOfDay } from './folder.js';
import { compactDay, daysToCompact } from './gaps.js';
import type { ClockWarnings } from './retention.js';
import { createRetention } from './retention.js';

/** After an erasure, a file up to this size is compacted at once. A larger one waits until disk space is needed. */
const SMALL_FILE_BYTES = 16 * 1024 * 1024;

/** The limits of a data folder: how long events are kept, and its maximum size. */
export interface Capacity {
  readonly retentionDays: number;
  readonly maxBytes: number;
}

/**
 * The storage of `askfirst serve`. `store` resolves once the batch is synced to disk, and otherwise rejects with an
 * error code.
 */
export interface Archive extends Storage {
  /** Deletes expired days, carries out deletion requests, and compacts the files to reclaim the space. */
  tidy(expireNow?: boolean): Promise<void>;
  /**
   * Returns the current problems for `/health`. `obstacle` is the error code of the latest failure to store events or
   * clean up.
   */
  troubles(): ClockWarnings & ErasureTroubles & { readonly obstacle?: string };
}

/** Opens the storage in a data folder. Nothing is deleted until `tidy` is first called. */
export function createArchive(folder: string, { retentionDays, maxBytes }: Capacity): Archive {
  const appender = createAppender(folder);
  const retention = createRetention(folder, retentionDays);
  const requests = createDeletionRequests(folder, appender);
  let bytes = 0;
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

  async function takeEvents({ events, now }: Accepted): Promise<void> {
    const lines = Array.from(events.values(), (event) => ({
      day: dayOfEvent(Date.parse(event.timestamp), now),
      text: JSON.stringify(event),
    }));
    const size = lines.reduce((sum, { text }) => sum + Buffer.byteLength(text) + 1, 0);
    if (bytes + size > maxBytes) throw codedError('MAX_SIZE');
    bytes += size;
    await appender.append(lines);
    for (const { day } of lines) retention.note(day);
  }

  async function tidy(expireNow: boolean): Promise<void> {
    retention.expire(expireNow);
    measure();
    // Skip compaction while a deletion request is still open.
    if (!(await requests.carryOut())) return;
    const isRoomNeeded = bytes > maxBytes / 2 || faults.store !== undefined;
    for (const day of daysToCompact(folder)) {
      if (!isRoomNeeded && sizeOf(day) > SMALL_FILE_BYTES) continue;
      await compactDay(folder, day, appender.between);
      measure();
      if (faults.store === 'MAX_SIZE') faults.store = undefined;
    }
  }

  measure();
  return {
    isInDoubt: (now) => Object.values(retention.doubtsAt(now)).some(Boolean),
    async store(accepted) {
      if (accepted.toErase.length > 0) await requests.take(accepted);
      await requests.screen(accepted, () => noting('store', takeEvents(accepted)));
    },
    tidy: (expireNow = false) => noting('tidy', tidy(expireNow)),
    troubles: () => ({
      obstacle: bytes >= maxBytes ? 'MAX_SIZE' : (faults.store ?? faults.tidy),
      ...retention.doubtsAt(Date.now()),
      ...requests.troubles(),
    }),
  };
}
