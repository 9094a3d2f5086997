// Takes back the room of erased lines, which are left as line ends. Only the running receiver does, since it alone appends.

import fs from 'node:fs';
import path from 'node:path';
import { attempt, codeOf, failure } from '../../platform/attempt.js';
import { dateOf, dayOf } from '../../report/read/timestamp.js';
import type { Appender } from './append.js';
import { fileOfDay, namesAfter, PRIVATE, requestedIn, syncNames } from './folder.js';

/** An empty file, named for a day whose file has such gaps. */
const MARK = '.gaps-';
const DRAFT = '.rewriting';

const markOf = (folder: string, day: number): string => path.join(folder, MARK + dateOf(day));

/** On a full disk there may be no mark, and then the room stays taken until the day expires. */
export function markGaps(folder: string, day: number): void {
  attempt(() => fs.writeFileSync(markOf(folder, day), '', PRIVATE));
}

/** The marked days. It also deletes a draft that a kill has left, which may hold lines that were erased since. */
export function daysWithGaps(folder: string): number[] {
  fs.rmSync(path.join(folder, DRAFT), { force: true });
  return namesAfter(MARK, folder).flatMap((date) => dayOf(date) ?? []);
}

/** Copies a file without its empty lines. Gives the number of bytes that it has read. */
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

/** Adds what was appended to `from` after its first `start` bytes. */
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

/** Rewrites a day's file without its gaps. If that cannot be done now, the day stays marked. */
export async function closeGaps(folder: string, day: number, between: Appender['between']): Promise<void> {
  const [file, draft, mark] = [fileOfDay(folder, day), path.join(folder, DRAFT), markOf(folder, day)];
  // An erasure marks the day anew before it writes, and then the copy may still have its lines.
  fs.rmSync(mark, { force: true });
  try {
    const read = await copyWithoutGaps(file, draft);
    await between(() => {
      copyRest(file, read, draft);
      if (fs.existsSync(mark) || requestedIn(folder).length > 0) throw failure('ERASING');
      fs.renameSync(draft, file);
      syncNames(folder);
    });
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') markGaps(folder, day);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
