// Files in the folder from which the report would count events, but which erasure and retention cannot work on.

import fs from 'node:fs';
import path from 'node:path';
import { bytesOf } from '../../maintainer/read/bytes.js';
import { attempt } from '../../platform/attempt.js';
import { visible } from '../../report/page/html.js';
import { readEvents } from '../../report/read/events.js';
import { Unreadable } from '../../report/read/rows.js';
import { dayOf } from '../../report/read/timestamp.js';
import { dayOfFile, startOf } from './folder.js';

const MAX_NAMED = 5;
const LINE_OPENING = '{"event":"';

/** The names of the files in a folder and below it, but for hidden ones and those that this user cannot list. */
function visibleFiles(folder: string, below = ''): string[] {
  const names = attempt(() => fs.readdirSync(path.join(folder, below))) ?? [];
  return names
    .filter((name) => !name.startsWith('.'))
    .flatMap((each) => {
      const name = path.join(below, each);
      return attempt(() => fs.statSync(path.join(folder, name)))?.isDirectory() ? visibleFiles(folder, name) : name;
    });
}

/** True for a file that has a day's name, and starts as the receiver would have written it for that day. */
function isOwn(folder: string, name: string): boolean {
  const day = dayOfFile(name);
  if (day === undefined) return false;
  const start = (attempt(() => startOf(path.join(folder, name))) ?? '').trimStart();
  // The first line may be torn, or lie at the end of what was read.
  const [opening = ''] = start.slice(0, LINE_OPENING.length).split('\n');
  const firstDay = dayOf(/"timestamp":"([^"]+)"/.exec(start)?.[1]) ?? day;
  return (LINE_OPENING.startsWith(opening) || start.includes('"distinct_id":"')) && firstDay >= day;
}

/** A file that cannot be read to its end may hold events too. */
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

/** Gives a function that lists the stray files of a folder. It reads a file again only when that has changed. */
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

/** For `erase`, the log and `/health`. */
export function straysInWords(names: readonly string[]): string | undefined {
  if (names.length === 0) return undefined;
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  const listed = names.slice(0, MAX_NAMED).map(visible).join(', ');
  return `Events can be neither erased nor expired in ${listed}${more}. Make each the plain file of its day again, or delete it.`;
}
