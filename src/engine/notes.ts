// The notes of runs, written and read. A note passes the gate, the builder and the scanner, and later the gate again.
import { attempt } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { fromLine, lineKey, readLines, toLine } from '../store/line.js';
import { noteFile } from '../store/run-notes.js';
import { buildAndScan, type Captures, type Stages } from './capture.js';
import type { Effects } from './effects.js';

/** The note of one run. Neither function throws. */
export interface Note {
  /** Stores it with these values of `command_failed`, in place of what it held. */
  write(values: object): void;
  remove(): void;
}

export function newNote(
  stages: Stages,
  { dryRun, processes, random }: Pick<Effects, 'dryRun' | 'processes' | 'random'>,
): Note {
  const { gate, catalog, identities, store, origin } = stages;
  const file = noteFile(processes.ownName(), nameToken());
  const spec = catalog.get('command_failed');
  const isSampled = spec !== undefined && random() < spec.sample;
  function write(values: object): void {
    const permit = dryRun ? undefined : gate.pass();
    if (!isSampled || !permit || !own(permit.events, spec.name)) return;
    const identity = identities.current(permit);
    const scanned = buildAndScan(stages, spec, values, identity, permit);
    if (!('outcome' in scanned)) store.write(file, toLine(lineKey(identity.queueKey, origin), scanned.event));
  }
  return { write: (values) => attempt(() => write(values)), remove: () => void attempt(() => store.remove(file)) };
}

/** Moves the note of a dead process to the queue, or to the counts. */
export function takeNote(
  { store, origin }: Stages,
  file: string,
  queueKey: string,
  queueNoted: Captures['queueNoted'],
): void {
  const event = attempt(() => fromLine(lineKey(queueKey, origin), readLines(store, file)[0] ?? ''));
  // Of several runs that find it, the one that deletes it reports it. A draft would be the same run again.
  if (store.remove(file) && event && !file.endsWith('.tmp')) queueNoted(event, queueKey);
}
