// A note is the line of the queue that a run would have written if it dies. It writes that beforehand.
import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, parseObject } from '../platform/json.js';
import { DATA } from './folder.js';
import { fromLine, readLines, toLine } from './line.js';

/** What a note holds. */
export interface StoredNote {
  readonly event: TelemetryEvent;
  /** The version of the host that ran. The note of an earlier release of askfirst has none. */
  readonly appVersion: string | undefined;
  /** When the run was last known to be alive. */
  readonly aliveAt: number;
}

/** The file for the note of one run of a process. */
export const noteFile = (process: string, run: string): string => `${DATA}/run.${process}.${run}.jsonl`;

/** Every note, and every draft of one, with the name of the process that wrote it. */
export function notesIn(files: Files): { file: string; process: string }[] {
  return files.list(DATA).flatMap((name) => {
    const process = /^run\.(.+)\.\w+\.jsonl/.exec(name)?.[1];
    return process ? [{ file: `${DATA}/${name}`, process }] : [];
  });
}

/** The text of a note. `key` is that of the queue's lines. */
export function noteText(key: string, { event, appVersion, aliveAt }: StoredNote): string {
  return `${toLine(key, event)}${JSON.stringify({ appVersion, aliveAt })}\n`;
}

/** The note in `file`; `undefined` if it is damaged, or was written under another key. Never throws. */
export function readNote(files: Files, file: string, key: string): StoredNote | undefined {
  const [line = '', details] = attempt(() => readLines(files, file)) ?? [];
  const event = fromLine(key, line);
  const { appVersion, aliveAt } = parseObject(details) ?? {};
  return (
    event && { event, appVersion: typeof appVersion === 'string' ? appVersion : undefined, aliveAt: asCount(aliveAt) }
  );
}
