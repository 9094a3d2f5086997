// Writers append to one open file. When it is full, or a sender wants it, it is renamed to a numbered segment,
// which is one request's worth and is deleted once the server has answered for it. Segments with the number 0 hold
// the batches that were postponed, so that they keep no others waiting.
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { nameToken } from '../platform/lock.js';
import { DAY_MS } from '../platform/time.js';
import { DATA, isUnreadableForGood, type Store } from './folder.js';
import { tally } from './ledger.js';
import { fromLine, readLines, toLine } from './line.js';

export const OPEN_FILE: string = `${DATA}/queue.jsonl`;
const MAX_BYTES = 5 * 1024 * 1024;
const MAX_AGE_MS = 14 * DAY_MS;
const SEGMENT_BYTES = 128 * 1024;
/** Kept free for the open file, and for the writers that are adding to it when it fills. */
const HEADROOM_BYTES = 2 * SEGMENT_BYTES;

const numberIn = (segment: string | undefined, part: 1 | 2): number => Number(segment?.split('.')[part] ?? 0);

/** The closed segments, oldest first. They are numbered in sequence, so the clock has no say in their order. */
export function segmentsOf(files: Files): string[] {
  const names = files.list(DATA).filter((name) => /^queue\.\d+\.\d+\.\w+\.jsonl$/.test(name));
  return names
    .sort((a, b) => numberIn(a, 1) - numberIn(b, 1) || numberIn(a, 2) - numberIn(b, 2))
    .map((name) => `${DATA}/${name}`);
}

const segmentName = (sequence: number, closedAt: number, mark = ''): string =>
  `${DATA}/queue.${sequence}.${Math.floor(closedAt)}.${mark}${nameToken()}.jsonl`;

/** Starts the last part of the name of a postponed segment to which more may be added. */
const SHARED = 'shared_';

/** True for a file of the queue that holds postponed batches. */
export const isPostponed = (file: string): boolean => numberIn(file, 1) === 0;

/**
 * Copies `lines` of `segment` to the postponed ones, where they age as they did before. Those that `mayShare` a request
 * with others of their day go into one segment, so that a busy user does not get a file for each run.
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

/** Turns the open file into a segment. False if there was none. */
export function closeOpenFile(files: Files, now: number): boolean {
  const sequence = numberIn(segmentsOf(files).at(-1), 1) + 1;
  return files.rename(OPEN_FILE, segmentName(sequence, now));
}

/** Closes the open file and gives the newest segment, with the one before it folded in if both fit a batch. */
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

/** Deletes the oldest segments until the queue is within its limits, and counts their events. */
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
      // Counted first: a kill in between then counts too many, and never hides a loss.
      tally(store, { evicted: linesIn(store, segment).length });
      store.remove(segment);
    }
  });
}

/** Appends an event. Once this returns, a kill cannot lose it. Throws if it could not be stored. */
export function enqueue(store: Store, key: string, event: TelemetryEvent, now: number): void {
  if (store.append(OPEN_FILE, toLine(key, event)) < SEGMENT_BYTES) return;
  attempt(() => {
    if (closeOpenFile(store, now)) evict(store, now);
  });
}

/** What a file of the queue holds. */
export interface Contents {
  readonly events: TelemetryEvent[];
  readonly damaged: number;
  readonly expired: number;
}

/** A file that can never be read counts as one damaged line, so that it does not block those behind it. */
function linesIn(files: Files, name: string): string[] {
  try {
    return readLines(files, name);
  } catch (error) {
    if (isUnreadableForGood(error)) return ['?'];
    throw error;
  }
}

/** Reads files of the queue. An event that was written twice is given once. */
export function readEvents(files: Files, names: string[], key: string, now: number): Contents {
  const events = new Map<string, TelemetryEvent>();
  let damaged = 0;
  let expired = 0;
  for (const line of names.flatMap((name) => linesIn(files, name))) {
    const event = fromLine(key, line);
    if (!event) damaged++;
    // A summary is dated to the start of its period, which may be long before it was queued.
    else if (!isSummary(event.event) && now - Date.parse(event.timestamp) > MAX_AGE_MS) expired++;
    else events.set(event.uuid, event);
  }
  return { events: [...events.values()], damaged, expired };
}

/** Every file of the queue, oldest first. */
export function queueFiles(files: Files): string[] {
  return files.stat(OPEN_FILE) ? [...segmentsOf(files), OPEN_FILE] : segmentsOf(files);
}

/** True if anything waits. Never throws. */
export function hasQueue(files: Files): boolean {
  return attempt(() => files.stat(OPEN_FILE) !== undefined || segmentsOf(files).length > 0) ?? false;
}

/** How many events wait, by a count of lines. Never throws. */
export function countQueued(files: Files): number {
  return attempt(() => queueFiles(files).reduce((sum, name) => sum + linesIn(files, name).length, 0)) ?? 0;
}
