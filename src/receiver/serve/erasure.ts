// Erases an install's events by overwriting their lines in place with newlines. That needs no free disk space, and no
// lock against appends.

import { writeSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../../platform/attempt.js';
import { daysIn, ERASURE, fileOfDay, PRIVATE, syncDirectory } from './folder.js';
import { markForCompaction } from './gaps.js';

const ID_KEY = Buffer.from('"distinct_id":"');
const ID_LENGTH = 36;
const LINE_END = 0x0a;
/** The size of the read buffer, which is far longer than any stored line. */
const CHUNK_BYTES = 1024 * 1024;

/**
 * Records a deletion request for each ID as an empty file, and syncs the folder so that the requests survive a crash.
 */
export async function requestErasure(folder: string, ids: readonly string[]): Promise<void> {
  for (const id of ids) await fs.writeFile(path.join(folder, ERASURE + id), '', PRIVATE);
  syncDirectory(folder);
}

/** Yields the start and end offsets of each line in `chunk` whose `distinct_id` is in `ids`. */
function* linesOf(chunk: Buffer, ids: ReadonlySet<string>): Generator<[start: number, end: number]> {
  for (let at = chunk.indexOf(ID_KEY); at >= 0; at = chunk.indexOf(ID_KEY, at + ID_KEY.length)) {
    if (!ids.has(chunk.toString('latin1', at + ID_KEY.length, at + ID_KEY.length + ID_LENGTH))) continue;
    const end = chunk.indexOf(LINE_END, at);
    yield [chunk.lastIndexOf(LINE_END, at) + 1, end < 0 ? chunk.length : end];
  }
}

/** Merges the byte ranges of adjacent lines, so that fewer writes are needed. */
function joined(lines: readonly [start: number, end: number][]): [start: number, end: number][] {
  const spans: [number, number][] = [];
  for (const [start, end] of lines) {
    const last = spans.at(-1);
    if (last && start <= last[1] + 1) last[1] = end;
    else spans.push([start, end]);
  }
  return spans;
}

async function eraseInDay(folder: string, day: number, ids: ReadonlySet<string>, buffer: Buffer): Promise<number> {
  const handle = await fs.open(fileOfDay(folder, day), 'r+');
  try {
    let erased = 0;
    for (let position = 0, isLast = false; !isLast; ) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
      isLast = bytesRead < buffer.length;
      const whole = buffer.subarray(0, isLast ? bytesRead : buffer.lastIndexOf(LINE_END) + 1 || bytesRead);
      const lines = [...linesOf(whole, ids)];
      if (erased === 0 && lines.length > 0) markForCompaction(folder, day);
      erased += lines.length;
      // Write synchronously, and only these ranges: another process may be erasing the lines between them.
      for (const [start, end] of joined(lines))
        writeSync(handle.fd, whole.fill(LINE_END, start, end), start, end - start, position + start);
      position += whole.length;
    }
    // Sync even if no line matched, because an earlier pass may have been killed between its write and its sync.
    await handle.datasync();
    return erased;
  } finally {
    await handle.close();
  }
}

/** Erases the events of `ids` in one pass over all daily files. Returns the number of erased events. */
export async function erase(folder: string, ids: readonly string[]): Promise<number> {
  const [wanted, buffer] = [new Set(ids), Buffer.alloc(CHUNK_BYTES)];
  let erased = 0;
  for (const day of daysIn(folder)) {
    erased += await eraseInDay(folder, day, wanted, buffer).catch((error: unknown) => {
      // Retention may have deleted the file since the folder was listed.
      if (codeOf(error) === 'ENOENT') return 0;
      throw error;
    });
  }
  return erased;
}

/** Deletes the marker files of deletion requests that have been carried out. */
export async function closeRequests(folder: string, ids: readonly string[]): Promise<void> {
  for (const id of ids) await fs.rm(path.join(folder, ERASURE + id), { force: true });
}
