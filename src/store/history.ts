import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { isObject, type JsonObject, parseObject } from '../platform/json.js';
import { DATA, isUnreadableForGood } from './folder.js';
import { readLines } from './line.js';

const NEWER = `${DATA}/history.jsonl`;
const OLDER = `${DATA}/history.1.jsonl`;
export const HISTORY_FILES: readonly string[] = [OLDER, NEWER];
/** Exists during a request, and after a kill in one. */
export const HISTORY_DRAFT: string = `${DATA}/history.draft.jsonl`;
const FILE_BYTES = 256 * 1024;

/** An event as it left, or one that `telemetry local` kept from leaving. */
export type HistoryEntry = { readonly sent: JsonObject } | { readonly local: TelemetryEvent };

const linesOf = (entries: readonly object[]): string =>
  `${entries.map((entry) => `\n${JSON.stringify({ v: 1, ...entry })}`).join('')}\n`;

/** A full file replaces the older one, which bounds the history. */
function rotateIfFull(files: Files, size: number): void {
  if (size >= FILE_BYTES) files.rename(NEWER, OLDER);
}

/** The lines of the newer file. Whatever has its name and can never be read is cleared away. */
function newerLines(files: Files): string {
  try {
    return files.read(NEWER) ?? '';
  } catch (error) {
    if (!isUnreadableForGood(error)) throw error;
    files.remove(NEWER);
    return '';
  }
}

/**
 * Writes the history as it will be once `sent` has left, and returns the function that puts it in place. That takes no
 * more room, so a disk that fills during the request cannot hide what was sent. Throws if there is no room now.
 */
export function draftHistory(files: Files, sent: readonly JsonObject[]): () => void {
  files.remove(HISTORY_DRAFT);
  const size = files.append(HISTORY_DRAFT, newerLines(files) + linesOf(sent.map((event) => ({ event }))));
  return () => {
    if (files.rename(HISTORY_DRAFT, NEWER)) attempt(() => rotateIfFull(files, size));
  };
}

/** Records an event that will never be sent, under a key that older versions do not take for a sent one. */
export function rememberLocal(files: Files, local: TelemetryEvent): void {
  rotateIfFull(files, files.append(NEWER, linesOf([{ local }])));
}

/** The history, newest last. */
export function readHistory(files: Files): HistoryEntry[] {
  return HISTORY_FILES.flatMap((name) => attempt(() => readLines(files, name)) ?? []).flatMap(
    (line): HistoryEntry | [] => {
      const { event, local } = parseObject(line) ?? {};
      if (isObject(event)) return { sent: event as JsonObject };
      return isObject(local) && isObject(local.properties) ? { local: local as TelemetryEvent } : [];
    },
  );
}
