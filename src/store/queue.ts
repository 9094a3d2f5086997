// The event queue on disk. Writers append to one open file. When that file is full or a sender needs it, it is renamed
// to a numbered segment, which is sent as one request and deleted after the response. Segments numbered 0 hold batches
// that the server postponed, so that they do not block the others.
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { nameToken } from '../platform/lock.js';
import { DAY_MS } from '../platform/time.js';
import { DATA, isPermanentReadError, type Store } from './folder.js';
import { updateLedger } from './ledger.js';
import { fromLine, readLines, toLine } from './line.js';

/** The queue file to which new events are appended. */
export const OPEN_FILE: string = `${DATA}/queue.jsonl`;
const MAX_BYTES = 5 * 1024 * 1024;
const MAX_AGE_MS = 14 * DAY_MS;
const SEGMENT_BYTES = 128 * 1024;
/** The part of the queue's size limit that is reserved for the open file, which concurrent writers can overfill. */
const HEADROOM_BYTES = 2 * SEGMENT_BYTES;

const numberIn = (segment: string | undefined, part: 1 | 2): number => Number(segment?.split('.')[part] ?? 0);

/**
 * Returns the queue's closed, numbered files, oldest first. They are ordered by number, so clock changes do not matter.
 */
export function segmentsOf(files: Files): string[] {
  const names = files.list(DATA).filter((name) => /^queue\.\d+\.\d+\.\w+\.jsonl$/.test(name));
  return names
    .sort((a, b) => numberIn(a, 1) - numberIn(b, 1) || numberIn(a, 2) - numberIn(b, 2))
    .map((name) => `${DATA}/${name}`);
}

const segmentName = (sequence: number, closedAt: number, mark = ''): string =>
  `${DATA}/queue.${sequence}.${Math.floor(closedAt)}.${mark}${nameToken()}.jsonl`;

/** The part of a file name that shows that a queue file of batches awaiting a retry may have more appended. */
const SHARED = 'shared_';

/** Returns true for a queue file that holds batches postponed for a later retry. */
export const isPostponed = (file: string): boolean => numberIn(file, 1) === 0;

/**
 * Copies `lines` of the queue file `segment` to a file of batches to retry later, keeping their age. With `mayShare`,
 * batches from the same day share one file, so that a busy user does not get a file for each run.
 */
export function postpone(files: Files, segment: string, lines: string, mayShare: boolean): void {
  const dayOf = (file: string): number => Math.floor(numberIn(file, 2) / DAY_MS);
  const fits = (file: string): boolean =>
    file.includes(SHARED) &&
    dayOf(file) === dayOf(segment) &&
    (files.stat(file)?.size ?? 0) + lines.length <= SEGMENT_BYTES;
  const shared = mayShare ? segmentsOf(files).find(fits) : undefined;
  files.append(shared ?? segmentName(0, numberIn(segment, 2), mayShare ? SHARED : ''), lines);
}

/**
 * Closes the queue file that events are appended to, by renaming it to the next number. Returns false if there was
 * none.
 */
export function closeOpenFile(files: Files, now: number): boolean {
  const sequence = numberIn(segmentsOf(files).at(-1), 1) + 1;
  return files.rename(OPEN_FILE, segmentName(sequence, now));
}

/**
 * Closes the queue file that events are appended to. Returns the newest queue file, merged with the previous one if
 * both fit in one batch.
 */
export function gatherNewest(store: Store, now: number): string | undefined {
  closeOpenFile(store, now);
  const [last, before] = segmentsOf(store)
    .filter((segment) => !isPostponed(segment))
    .reverse();
  const text =
    last && before && attempt(() => `\n${[before, last].flatMap((name) => readLines(store, name)).join('\n')}\n`);
  if (text && text.length <= SEGMENT_BYTES) {
    store.write(last, text);
    store.remove(before);
  }
  return last;
}

/**
 * Deletes the oldest queue files until the queue is within its size and age limits, and counts their events as lost.
 */
export function evict(store: Store, now: number): void {
  let kept = 0;
  const excess = segmentsOf(store)
    .reverse()
    .filter((segment) => {
      kept += store.stat(segment)?.size ?? 0;
      return kept > MAX_BYTES - HEADROOM_BYTES || now - numberIn(segment, 2) > MAX_AGE_MS;
    });
  if (excess.length === 0) return;
  store.locked(() => {
    for (const segment of excess) {
      // Count the loss before deleting, so that a kill in between overcounts and never hides a loss.
      updateLedger(store, { evicted: linesIn(store, segment).length });
      store.remove(segment);
    }
  });
}

/** Appends an event to the queue. Once this returns, the event survives a kill. Throws if it could not be stored. */
export function enqueue(store: Store, key: string, event: TelemetryEvent, now: number): void {
  if (store.append(OPEN_FILE, toLine(key, event)) < SEGMENT_BYTES) return;
  attempt(() => {
    if (closeOpenFile(store, now)) evict(store, now);
  });
}

/** The valid events read from queue files, and the numbers of damaged and expired lines. */
export interface Contents {
  readonly events: TelemetryEvent[];
  readonly damaged: number;
  readonly expired: number;
}

/**
 * Returns the lines of a queue file. A permanently unreadable file yields one damaged line, so it cannot block the
 * queue.
 */
function linesIn(files: Files, name: string): string[] {
  try {
    return readLines(files, name);
  } catch (error) {
    if (isPermanentReadError(error)) return ['?'];
    throw error;
  }
}

/** Reads the events in the given queue files, and removes duplicates by `uuid`. */
export function readEvents(files: Files, names: string[], key: string, now: number): Contents {
  const events = new Map<string, TelemetryEvent>();
  let damaged = 0;
  let expired = 0;
  for (const line of names.flatMap((name) => linesIn(files, name))) {
    const event = fromLine(key, line);
    if (!event) damaged++;
    // Summaries do not expire by timestamp, which is their period's start and may be long before they were queued.
    else if (!isSummary(event.event) && now - Date.parse(event.timestamp) > MAX_AGE_MS) expired++;
    else events.set(event.uuid, event);
  }
  return { events: [...events.values()], damaged, expired };
}

/** Returns the names of all queue files, oldest first. */
export function queueFiles(files: Files): string[] {
  return files.stat(OPEN_FILE) ? [...segmentsOf(files), OPEN_FILE] : segmentsOf(files);
}

/** Returns true if any queue file exists. Never throws. */
export function hasQueue(files: Files): boolean {
  return attempt(() => files.stat(OPEN_FILE) !== undefined || segmentsOf(files).length > 0) ?? false;
}

/** Returns the number of queued events, by counting lines without validating them. Never throws. */
export function countQueued(files: Files): number {
  return attempt(() => queueFiles(files).reduce((sum, name) => sum + linesIn(files, name).length, 0)) ?? 0;
}
