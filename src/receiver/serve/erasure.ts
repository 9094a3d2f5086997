// Erases an ID. Its lines are overwritten where they stand, which needs no free space and no lock against appending.

import { writeSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../../platform/attempt.js';
import { daysIn, ERASURE, fileOfDay, PRIVATE, syncNames } from './folder.js';
import { markGaps } from './gaps.js';

const ID_KEY = Buffer.from('"distinct_id":"');
const ID_LENGTH = 36;
const LINE_END = 0x0a;
/** Far longer than any line. */
const CHUNK_BYTES = 1024 * 1024;

/** Resolves once the requests are on the disk. */
export async function requestErasure(folder: string, ids: readonly string[]): Promise<void> {
  for (const id of ids) await fs.writeFile(path.join(folder, ERASURE + id), '', PRIVATE);
  syncNames(folder);
}

/** Where each line of one of the `ids` starts and ends. */
function* linesOf(chunk: Buffer, ids: ReadonlySet<string>): Generator<[start: number, end: number]> {
  for (let at = chunk.indexOf(ID_KEY); at >= 0; at = chunk.indexOf(ID_KEY, at + ID_KEY.length)) {
    if (!ids.has(chunk.toString('latin1', at + ID_KEY.length, at + ID_KEY.length + ID_LENGTH))) continue;
    const end = chunk.indexOf(LINE_END, at);
    yield [chunk.lastIndexOf(LINE_END, at) + 1, end < 0 ? chunk.length : end];
  }
}

/** The spans of `lines`, with neighbours as one. */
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
      if (erased === 0 && lines.length > 0) markGaps(folder, day);
      erased += lines.length;
      // At once, and only these bytes: another process may be erasing the lines between them.
      for (const [start, end] of joined(lines))
        writeSync(handle.fd, whole.fill(LINE_END, start, end), start, end - start, position + start);
      position += whole.length;
    }
    // Also if nothing was found: an earlier pass may have been killed before it synced.
    await handle.datasync();
    return erased;
  } finally {
    await handle.close();
  }
}

/** Erases `ids` in one pass over the files of all days. Gives the number of lines that were erased. */
export async function erase(folder: string, ids: readonly string[]): Promise<number> {
  const [wanted, buffer] = [new Set(ids), Buffer.alloc(CHUNK_BYTES)];
  let erased = 0;
  for (const day of daysIn(folder)) {
    erased += await eraseInDay(folder, day, wanted, buffer).catch((error: unknown) => {
      // The day may have expired in the meantime.
      if (codeOf(error) === 'ENOENT') return 0;
      throw error;
    });
  }
  return erased;
}

/** Deletes requests that are carried out. */
export async function closeRequests(folder: string, ids: readonly string[]): Promise<void> {
  for (const id of ids) await fs.rm(path.join(folder, ERASURE + id), { force: true });
}
