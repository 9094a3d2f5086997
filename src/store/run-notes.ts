// The file format of run notes. A run note is written at the start of a run, and holds the event to report if the run
// is killed.
import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, parseObject } from '../platform/json.js';
import { DATA } from './folder.js';
import { fromLine, readLines, toLine } from './line.js';

/** The contents of a run note, the file that lets a later run report a killed one. */
export interface StoredNote {
  readonly event: TelemetryEvent;
  /** The version of the tool whose run this file records. Files from older askfirst releases lack it. */
  readonly appVersion: string | undefined;
  /** When the run was last known to be alive, in epoch milliseconds. */
  readonly aliveAt: number;
}

/** Returns the name of the run note, the file that records one run in progress of the named process. */
export const noteFile = (process: string, run: string): string => `${DATA}/run.${process}.${run}.jsonl`;

/** Lists the files that record runs in progress, including their temp files, each with the process that wrote it. */
export function notesIn(files: Files): { file: string; process: string }[] {
  return files.list(DATA).flatMap((name) => {
    const process = /^run\.(.+)\.\w+\.jsonl/.exec(name)?.[1];
    return process ? [{ file: `${DATA}/${name}`, process }] : [];
  });
}

/**
 * Serialises the file that records a run in progress: the event to report if the run is killed, with a checksum under
 * `key`, and then a line of metadata.
 */
export function noteText(key: string, { event, appVersion, aliveAt }: StoredNote): string {
  return `${toLine(key, event)}${JSON.stringify({ appVersion, aliveAt })}\n`;
}

/**
 * Reads the file that records a run in progress. Returns `undefined` if it is damaged or its checksum does not match
 * `key`. Never throws.
 */
export function readNote(files: Files, file: string, key: string): StoredNote | undefined {
  const [line = '', details] = attempt(() => readLines(files, file)) ?? [];
  const event = fromLine(key, line);
  const { appVersion, aliveAt } = parseObject(details) ?? {};
  return (
    event && { event, appVersion: typeof appVersion === 'string' ? appVersion : undefined, aliveAt: asCount(aliveAt) }
  );
}
