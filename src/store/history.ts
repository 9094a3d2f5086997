import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { isObject, type JsonObject, parseObject } from '../platform/json.js';
import { DATA } from './folder.js';
import { readLines } from './line.js';

const NEWER = `${DATA}/history.jsonl`;
const OLDER = `${DATA}/history.1.jsonl`;
export const HISTORY_FILES: readonly string[] = [OLDER, NEWER];
const FILE_BYTES = 256 * 1024;

/** An event as it left, or one that `telemetry local` kept from leaving. */
export type HistoryEntry = { readonly sent: JsonObject } | { readonly local: TelemetryEvent };

/** A full file replaces the older one, which bounds the history. */
function append(files: Files, lines: readonly object[]): void {
  const text = lines.map((line) => `\n${JSON.stringify({ v: 1, ...line })}`).join('');
  if (files.append(NEWER, `${text}\n`) >= FILE_BYTES) files.rename(NEWER, OLDER);
}

/** Records events as they were sent. Never throws. */
export function remember(files: Files, sent: readonly JsonObject[]): void {
  const lines = sent.map((event) => ({ event }));
  if (lines.length > 0) attempt(() => append(files, lines));
}

/** Records an event that will never be sent, under a key that older versions do not take for a sent one. */
export function rememberLocal(files: Files, local: TelemetryEvent): void {
  append(files, [{ local }]);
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
