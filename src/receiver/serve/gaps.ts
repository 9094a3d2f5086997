// Compacts daily files by removing the blank lines that erasure leaves. Only the running receiver does this, because it
// is the only process that appends.

import fs from 'node:fs';
import path from 'node:path';
import { attempt, codedError, codeOf } from '../../platform/attempt.js';
import { dateOf, dayOf } from '../../report/read/timestamp.js';
import type { Appender } from './append.js';
import { fileOfDay, namesAfter, PRIVATE, requestedIn, syncDirectory } from './folder.js';

/** The name prefix of an empty marker file, which says that a day's file has erased lines and needs compacting. */
const MARK = '.gaps-';
const DRAFT = '.rewriting';

const markOf = (folder: string, day: number): string => path.join(folder, MARK + dateOf(day));

/**
 * Marks a day's file for compaction. On a full disk this may fail, and the space then stays in use until the day
 * expires.
 */
export function markForCompaction(folder: string, day: number): void {
  attempt(() => fs.writeFileSync(markOf(folder, day), '', PRIVATE));
}

/**
 * Returns the days that are marked for compaction. Also deletes a temporary copy left by a crash, which may hold events
 * that were erased since.
 */
export function daysToCompact(folder: string): number[] {
  fs.rmSync(path.join(folder, DRAFT), { force: true });
  return namesAfter(MARK, folder).flatMap((date) => dayOf(date) ?? []);
}

/** Copies a file without its empty lines. Returns the number of bytes read. */
async function copyWithoutGaps(from: string, to: string): Promise<number> {
  const draft = await fs.promises.open(to, 'w', PRIVATE.mode);
  try {
    let read = 0;
    let endsLine = true;
    for await (const chunk of fs.createReadStream(from, { encoding: 'latin1', highWaterMark: 1024 * 1024 })) {
      const text: string = (endsLine ? chunk.replace(/^\n+/, '') : chunk).replace(/\n{2,}/g, '\n');
      await draft.appendFile(text, 'latin1');
      endsLine = chunk.endsWith('\n');
      read += chunk.length;
    }
    await draft.datasync();
    return read;
  } finally {
    await draft.close();
  }
}

/** Appends to `to` the bytes of `from` from offset `start` on, which arrived while the copy was being made. */
function copyRest(from: string, start: number, to: string): void {
  const rest = Buffer.alloc(fs.statSync(from).size - start);
  const source = fs.openSync(from, 'r');
  try {
    fs.readSync(source, rest, 0, rest.length, start);
  } finally {
    fs.closeSync(source);
  }
  fs.appendFileSync(to, rest, { flush: true });
}

/**
 * Compacts a day's file by copying it without blank lines and renaming the copy atomically. On failure, the day stays
 * marked for a retry.
 */
export async function compactDay(folder: string, day: number, between: Appender['between']): Promise<void> {
  const [file, draft, mark] = [fileOfDay(folder, day), path.join(folder, DRAFT), markOf(folder, day)];
  // Remove the marker first. An erasure recreates it before writing, which shows that the copy may hold erased events
  // and must be discarded.
  fs.rmSync(mark, { force: true });
  try {
    const read = await copyWithoutGaps(file, draft);
    await between(() => {
      copyRest(file, read, draft);
      if (fs.existsSync(mark) || requestedIn(folder).length > 0) throw codedError('ERASING');
      fs.renameSync(draft, file);
      syncDirectory(folder);
    });
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') markForCompaction(folder, day);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
