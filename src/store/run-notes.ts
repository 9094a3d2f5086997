// A note is the line of the queue that a run would have written if it is killed. It writes that beforehand.
import type { Files } from '../platform/files.js';
import { DATA } from './folder.js';

/** The file for the note of one run of a process. */
export const noteFile = (process: string, run: string): string => `${DATA}/run.${process}.${run}.jsonl`;

/** Every note, with the name of the process that wrote it. */
export function notesIn(files: Files): { file: string; process: string }[] {
  return files.list(DATA).flatMap((name) => {
    const process = /^run\.([^.]+)\./.exec(name)?.[1];
    return process ? [{ file: `${DATA}/${name}`, process }] : [];
  });
}
