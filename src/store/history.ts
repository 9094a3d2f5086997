import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { isObject, type JsonObject, parseObject } from '../platform/json.js';
import { DATA } from './folder.js';
import { readLines } from './line.js';

const NEWER = `${DATA}/history.jsonl`;
const OLDER = `${DATA}/history.1.jsonl`;
const FILE_BYTES = 256 * 1024;

/** Records events as they were sent. A full file replaces the older one, which bounds the history. */
export function remember(files: Files, sent: readonly JsonObject[]): void {
  if (sent.length === 0) return;
  const text = sent.map((event) => `\n${JSON.stringify({ v: 1, event })}`).join('');
  attempt(() => files.append(NEWER, `${text}\n`) >= FILE_BYTES && files.rename(NEWER, OLDER));
}

/** What was sent, newest last. */
export function readHistory(files: Files): JsonObject[] {
  return [OLDER, NEWER]
    .flatMap((name) => attempt(() => readLines(files, name)) ?? [])
    .map((line) => parseObject(line)?.event)
    .filter(isObject) as JsonObject[];
}
