// The folder of a running receiver: it takes lines while there is room, and deletes what is old or asked for.
import fs from 'node:fs';
import { codeOf, failure } from '../platform/attempt.js';
import { DAY_MS } from '../platform/time.js';
import type { Admitted, Moment } from './admit/batch.js';
import { createAppender } from './append.js';
import { erase, requestErasure, requestedIn } from './erasure.js';
import { daysIn, fileOfDay } from './folder.js';

/** Anyone can ask for erasures. Past this many that wait, they are told to come back. */
const MAX_WAITING = 20_000;
/** An event that was on its way when its ID was erased is dropped. This many IDs are remembered for that, in memory. */
const REMEMBERED = 50_000;

export interface Capacity {
  readonly retentionDays: number;
  readonly maxBytes: number;
}

export interface Archive {
  moment(): Moment;
  /** Resolves once all of it is on the disk. Rejects with the code of what is in the way. */
  store(admitted: Admitted): Promise<void>;
  /** Deletes the days that are past their retention, measures the rest, and erases what was asked for. */
  tidy(): Promise<void>;
  /** The code of what kept the latest lines from being stored, or the folder from being tidied. */
  obstacle(): string | undefined;
}

export function createArchive(folder: string, { retentionDays, maxBytes }: Capacity): Archive {
  const append = createAppender(folder);
  const erased = new Set<string>();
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

  // A day goes when its first moment is that old, so that no event outlives the time that users were shown.
  const firstDay = (): number => Math.floor(Date.now() / DAY_MS) - retentionDays + 1;

  async function takeRequests(ids: readonly string[]): Promise<void> {
    if (waiting + ids.length > MAX_WAITING) throw failure('TOO_MANY_ERASURES');
    waiting += ids.length;
    for (const id of ids) erased.add(id);
    for (const oldest of erased) {
      if (erased.size <= REMEMBERED) break;
      erased.delete(oldest);
    }
    await requestErasure(folder, ids);
  }

  async function takeLines(lines: Admitted['lines']): Promise<void> {
    const size = lines.reduce((sum, { text }) => sum + Buffer.byteLength(text) + 1, 0);
    if (bytes + size > maxBytes) throw failure('MAX_SIZE');
    bytes += size;
    await append(lines);
  }

  async function tidy(): Promise<void> {
    bytes = 0;
    for (const day of daysIn(folder)) {
      if (day < firstDay()) fs.rmSync(fileOfDay(folder, day), { force: true });
      else bytes += fs.statSync(fileOfDay(folder, day), { throwIfNoEntry: false })?.size ?? 0;
    }
    const ids = requestedIn(folder);
    waiting = ids.length;
    if (ids.length === 0) return;
    // Lines that were taken before a request must be in the files before those are read.
    await append([]).catch(() => {});
    await erase(folder, ids);
  }

  return {
    moment: () => ({ now: Date.now(), firstDay: firstDay(), wasErased: (id) => erased.has(id) }),
    async store({ lines, toErase }) {
      const stored = lines.length > 0 && noting('store', takeLines(lines));
      await Promise.all([stored, toErase.length > 0 && takeRequests(toErase)]);
    },
    tidy: () => noting('tidy', tidy()),
    obstacle: () => (bytes >= maxBytes ? 'MAX_SIZE' : (faults.store ?? faults.tidy)),
  };
}
