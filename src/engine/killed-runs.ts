// A killed host cannot report its run, and askfirst listens to no signal. So a long run leaves a note for the next.
import { attempt } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { fromLine, lineKey, readLines, toLine } from '../store/line.js';
import { noteFile, notesIn } from '../store/run-notes.js';
import { buildAndScan, type Captures, type Stages } from './capture.js';
import type { Effects } from './effects.js';

/** The note of one run. Neither function throws. */
export interface Note {
  /** Stores it with these values of `command_failed`, in place of what it held. */
  write(values: object): void;
  remove(): void;
}

export interface KilledRuns {
  newNote(): Note;
  /** Queues or counts the notes of dead processes. It looks once in a process's life, and never throws. */
  report(): void;
}

/** Creates both. A note passes the gate, the builder and the scanner as it is written, and the gate again later. */
export function createKilledRuns(
  stages: Stages,
  queueNoted: Captures['queueNoted'],
  { dryRun, processes, random }: Pick<Effects, 'dryRun' | 'processes' | 'random'>,
): KilledRuns {
  const { gate, catalog, identities, store, origin } = stages;
  const spec = dryRun ? undefined : catalog.get('command_failed');
  let hasLooked = false;

  function newNote(): Note {
    const file = noteFile(processes.ownName(), nameToken());
    const chance = random();
    function write(values: object): void {
      const permit = gate.pass();
      if (spec?.source !== 'measurement' || !permit || !own(permit.events, spec.name) || chance >= spec.sample) return;
      const identity = identities.current(permit);
      const event = buildAndScan(stages, spec, values, identity, permit);
      if (!('outcome' in event)) store.write(file, toLine(lineKey(identity.queueKey, origin), event));
    }
    return { write: (values) => attempt(() => write(values)), remove: () => void attempt(() => store.remove(file)) };
  }

  function report(): void {
    const permit = spec && !hasLooked ? gate.pass() : undefined;
    const queueKey = permit && identities.storedKey(permit);
    if (!queueKey) return;
    hasLooked = true;
    for (const { file } of notesIn(store).filter((note) => !processes.isAlive(note.process))) {
      const event = attempt(() => fromLine(lineKey(queueKey, origin), readLines(store, file)[0] ?? ''));
      // Of several runs that find it, the one that deletes it reports it. A draft would be the same run again.
      if (store.remove(file) && event && !file.endsWith('.tmp')) queueNoted(event, queueKey);
    }
  }

  return { newNote, report: () => attempt(report) };
}
