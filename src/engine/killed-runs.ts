// A killed host cannot report its run, and askfirst listens to no signal. So a long run leaves a note for the next.

import { attempt } from '../platform/attempt.js';
import { notesIn } from '../store/run-notes.js';
import type { Captures, Stages } from './capture.js';
import type { Effects } from './effects.js';
import type { Note } from './notes.js';
import { newNote, takeNote } from './notes.js';

export interface KilledRuns {
  newNote(): Note;
  /** Queues or counts the notes of dead processes. It looks once in a process's life, and never throws. */
  report(): void;
}

export function createKilledRuns(stages: Stages, queueNoted: Captures['queueNoted'], effects: Effects): KilledRuns {
  const { gate, catalog, identities, store } = stages;
  let isDue = !effects.dryRun && catalog.has('command_failed');

  function report(): void {
    const permit = isDue ? gate.pass() : undefined;
    const queueKey = permit && identities.storedKey(permit);
    if (!queueKey) return;
    isDue = false;
    for (const { file, process } of notesIn(store)) {
      if (!effects.processes.isAlive(process)) takeNote(stages, file, queueKey, queueNoted);
    }
  }

  return { newNote: () => newNote(stages, effects), report: () => attempt(report) };
}
