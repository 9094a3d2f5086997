// The folder of a running receiver: it takes lines while there is room, and deletes what is old or asked for.

import fs from 'node:fs';
import { codeOf, failure } from '../../platform/attempt.js';
import { dayOfEvent } from '../admit/batch.js';
import type { Accepted, Storage } from '../reception.js';
import { createAppender } from './append.js';
import { createDeletionRequests, type ErasureTroubles } from './deletion-requests.js';
import { daysIn, fileOfDay } from './folder.js';
import { closeGaps, daysWithGaps } from './gaps.js';
import type { Doubts } from './retention.js';
import { createRetention } from './retention.js';

/** A larger file is rewritten after an erasure only once the room is needed. */
const SMALL_FILE_BYTES = 16 * 1024 * 1024;

export interface Capacity {
  readonly retentionDays: number;
  readonly maxBytes: number;
}

/** Its `store` resolves once all is on the disk, and rejects with the code of what is in the way. */
export interface Archive extends Storage {
  /** Deletes the days that are past their retention, erases what was asked for, and takes back that room. */
  tidy(expireNow?: boolean): Promise<void>;
  /** `obstacle` is the code of what kept the latest lines from being stored, or the folder from being tidied. */
  troubles(): Doubts & ErasureTroubles & { readonly obstacle?: string };
}

/** Nothing is deleted before the first `tidy`. */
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
    if (bytes + size > maxBytes) throw failure('MAX_SIZE');
    bytes += size;
    await appender.append(lines);
    for (const { day } of lines) retention.note(day);
  }

  async function tidy(expireNow: boolean): Promise<void> {
    retention.expire(expireNow);
    measure();
    // No file is rewritten while a request is open.
    if (!(await requests.carryOut())) return;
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
