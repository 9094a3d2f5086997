import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { isObject, type JsonObject, parseObject } from '../platform/json.js';
import { DATA, isPermanentReadError } from './folder.js';
import { readLines } from './line.js';

const NEWER = `${DATA}/history.jsonl`;
const OLDER = `${DATA}/history.1.jsonl`;
/** The two files of the history of sent events, older first. */
export const HISTORY_FILES: readonly string[] = [OLDER, NEWER];
/** The next version of the history file. It exists during a request, or after a kill during one. */
export const HISTORY_DRAFT: string = `${DATA}/history.draft.jsonl`;
const FILE_BYTES = 256 * 1024;

/** An entry of `telemetry history`: an event as it was sent, or one that local-only mode stored and never sent. */
export type HistoryEntry = { readonly sent: JsonObject } | { readonly local: TelemetryEvent };

const linesOf = (entries: readonly object[]): string =>
  `${entries.map((entry) => `\n${JSON.stringify({ v: 1, ...entry })}`).join('')}\n`;

/** Rotates the history file once it is full, replacing the previous one, which bounds the history's size. */
function rotateIfFull(files: Files, size: number): void {
  if (size >= FILE_BYTES) files.rename(NEWER, OLDER);
}

/** Returns the text of the current history file. A permanently unreadable file is deleted and treated as empty. */
function newerLines(files: Files): string {
  try {
    return files.read(NEWER) ?? '';
  } catch (error) {
    if (!isPermanentReadError(error)) throw error;
    files.remove(NEWER);
    return '';
  }
}

/**
 * Writes a copy of the history with `sent` appended, and returns a function that renames it into place. The rename
 * needs no space, so a disk that fills during the request cannot hide what was sent. Throws if the disk is full now.
 */
export function draftHistory(files: Files, sent: readonly JsonObject[]): () => void {
  files.remove(HISTORY_DRAFT);
  const size = files.append(HISTORY_DRAFT, newerLines(files) + linesOf(sent.map((event) => ({ event }))));
  return () => {
    if (files.rename(HISTORY_DRAFT, NEWER)) attempt(() => rotateIfFull(files, size));
  };
}

/**
 * Adds an event to the history in local-only mode, which sends nothing. It has its own JSON key, so older askfirst
 * releases do not show it as sent.
 */
export function rememberLocal(files: Files, local: TelemetryEvent): void {
  rotateIfFull(files, files.append(NEWER, linesOf([{ local }])));
}

/** Returns the history of events, both those sent and those only stored in local-only mode, oldest first. */
export function readHistory(files: Files): HistoryEntry[] {
  return HISTORY_FILES.flatMap((name) => attempt(() => readLines(files, name)) ?? []).flatMap(
    (line): HistoryEntry | [] => {
      const { event, local } = parseObject(line) ?? {};
      if (isObject(event)) return { sent: event as JsonObject };
      return isObject(local) && isObject(local.properties) ? { local: local as TelemetryEvent } : [];
    },
  );
}
