// Finds stray files in the data folder, such as a gzipped day or a copy. The report would count their events, but
// erasure and retention cannot process them.

import fs from 'node:fs';
import path from 'node:path';
import { bytesOf } from '../../maintainer/read/bytes.js';
import { attempt } from '../../platform/attempt.js';
import { escapeControls } from '../../report/page/html.js';
import { readEvents } from '../../report/read/events.js';
import { Unreadable } from '../../report/read/rows.js';
import { dayOf } from '../../report/read/timestamp.js';
import { dayOfFile, startOf } from './folder.js';

const MAX_NAMED = 5;
const LINE_OPENING = '{"event":"';

/** Lists a folder's files recursively, as relative paths. Skips hidden files and unreadable folders. */
function visibleFiles(folder: string, below = ''): string[] {
  const names = attempt(() => fs.readdirSync(path.join(folder, below))) ?? [];
  return names
    .filter((name) => !name.startsWith('.'))
    .flatMap((each) => {
      const name = path.join(below, each);
      return attempt(() => fs.statSync(path.join(folder, name)))?.isDirectory() ? visibleFiles(folder, name) : name;
    });
}

/** Returns true if a file is named like a daily file, and starts as the receiver would have written it for that day. */
function isOwn(folder: string, name: string): boolean {
  const day = dayOfFile(name);
  if (day === undefined) return false;
  const start = (attempt(() => startOf(path.join(folder, name))) ?? '').trimStart();
  // The first line may be truncated, by a crash or by the end of the bytes read, so a partial match is enough.
  const [opening = ''] = start.slice(0, LINE_OPENING.length).split('\n');
  const firstDay = dayOf(/"timestamp":"([^"]+)"/.exec(start)?.[1]) ?? day;
  return (LINE_OPENING.startsWith(opening) || start.includes('"distinct_id":"')) && firstDay >= day;
}

/**
 * Returns true if the report would find events in a file. A read error also gives true, because the unread part may
 * hold some.
 */
async function mayHoldEvents(file: string): Promise<boolean> {
  let hasEvents = false;
  const ignore = (): void => {};
  function event(): undefined {
    hasEvents = true;
  }
  try {
    await readEvents(bytesOf(file), { event, foreign: ignore, skipped: ignore });
    return hasEvents;
  } catch (error) {
    return hasEvents || (!(error instanceof Unreadable) && fs.existsSync(file));
  }
}

/**
 * Returns a function that lists the files which hold events but are not the receiver's own daily files. It rereads a
 * file only after the file has changed.
 */
export function strayFileFinder(folder: string): () => Promise<string[]> {
  let known = new Map<string, boolean>();
  return async () => {
    const [strays, seen] = [[] as string[], new Map<string, boolean>()];
    for (const name of visibleFiles(folder)) {
      const file = path.join(folder, name);
      const stat = attempt(() => fs.statSync(file));
      if (!stat?.isFile() || isOwn(folder, name)) continue;
      const stamp = `${stat.size} ${stat.ctimeMs} ${name}`;
      seen.set(stamp, known.get(stamp) ?? (await mayHoldEvents(file)));
      if (seen.get(stamp)) strays.push(name);
    }
    known = seen;
    return strays;
  };
}

/** Returns the warning about files that cannot be erased or expired, for `askfirst erase`, the log and `/health`. */
export function straysInWords(names: readonly string[]): string | undefined {
  if (names.length === 0) return undefined;
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  const listed = names.slice(0, MAX_NAMED).map(escapeControls).join(', ');
  return `Events can be neither erased nor expired in ${listed}${more}. Make each the plain file of its day again, or delete it.`;
}
