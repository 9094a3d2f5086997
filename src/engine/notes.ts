// A host that dies cannot report its run, and askfirst listens to no signal. So each run leaves a note for the next.
// A note passes the gate, the builder and the scanner, and later the gate again.
import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt, once } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import { lineKey } from '../store/line.js';
import { noteFile, notesIn, noteText, readNote } from '../store/run-notes.js';
import type { Parts } from './parts.js';
import { buildAndScan, type Recorder } from './recorder.js';

/** How often a run renews its note, which is all that shows another container or machine that it is alive. */
const RENEW_MS = 60 * MINUTE_MS;
/** From there, a run counts as dead once its note has not been renewed for this long. */
const EXPIRY_MS = DAY_MS;

/** The note of one run. Neither function throws. */
export interface Note {
  /** Stores it as the event `name` with these values, unless it holds just that already. */
  write(name: string, values: object): void;
  remove(): void;
}

/** Creates the note of a run. It stores nothing yet. */
export function newNote(parts: Parts, recorder: Recorder): Note {
  const { settings, effects, identities, store } = parts;
  const draw = once(effects.random);
  const file = once(() => noteFile(effects.processes.ownName(), nameToken()));
  /** A write that failed may have left a file too. */
  let mayExist = false;
  let stored: { content: string; cancelRenewal(): void } | undefined;

  function save(key: string, event: TelemetryEvent, content: string): void {
    function renew(): void {
      // After an `off` or a `purge`, an idle host brings nothing back.
      if (store.stat(file())) save(key, event, content);
    }
    const text = noteText(key, { event, appVersion: settings.version, aliveAt: effects.now() });
    // Every run writes a first note, and a new file needs no draft to be written in one step.
    const isNew = !mayExist;
    mayExist = true;
    if (isNew) store.append(file(), text);
    else store.write(file(), text);
    stored?.cancelRenewal();
    stored = { content, cancelRenewal: effects.later(RENEW_MS, renew) };
  }

  function remove(): void {
    stored?.cancelRenewal();
    stored = undefined;
    if (mayExist) attempt(() => store.remove(file()));
  }

  function write(name: string, values: object): void {
    const permit = recorder.permit();
    const spec = settings.catalog.get(name);
    if (!spec || !permit || !own(permit.events, name) || (spec.sample < 1 && draw() >= spec.sample)) {
      remove();
      return;
    }
    const identity = identities.current(permit);
    const scanned = buildAndScan(parts, spec, values, identity, permit);
    // The earlier note stays, so a wrong value does not hide that the run died.
    if ('outcome' in scanned) return;
    const key = lineKey(identity.queueKey, settings.destination.origin);
    const content = JSON.stringify([key, name, scanned.event.properties]);
    if (content !== stored?.content) save(key, scanned.event, content);
  }

  return { write: (name, values) => attempt(() => write(name, values)), remove };
}

/** Moves the notes of dead processes to the queue or the counts, each at most once. */
export function reportNotes({ settings, effects, store }: Parts, recorder: Recorder, queueKey: string): void {
  for (const { file, process } of notesIn(store)) {
    const isAlive = effects.processes.isAlive(process);
    if (isAlive) continue;
    const note = readNote(store, file, lineKey(queueKey, settings.destination.origin));
    if (isAlive === undefined && note && Math.abs(effects.now() - note.aliveAt) < EXPIRY_MS) continue;
    // Of several runs that find it, the one that deletes it reports it. A draft would be the same run again.
    if (store.remove(file) && note && !file.endsWith('.tmp')) recorder.queueNoted(note, queueKey);
  }
}
