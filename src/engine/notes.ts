// Reports runs that were killed. askfirst installs no signal handlers, so each run writes a run note, a file that
// records a run in progress, which a later run reports if the process has died. A note is checked for consent and
// scanned like any event, and consent is checked again before it is reported.
import type { TelemetryEvent } from '../declaration/spec.js';
import { attempt, once } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { DAY_MS, MINUTE_MS } from '../platform/time.js';
import { lineKey } from '../store/line.js';
import { noteFile, notesIn, noteText, readNote } from '../store/run-notes.js';
import type { Parts } from './parts.js';
import { buildAndScan, type Recorder } from './recorder.js';

/**
 * How often a process rewrites the file that records its run in progress. Another container or machine has no other
 * sign that it is alive.
 */
const RENEW_MS = 60 * MINUTE_MS;
/** A run in another container or on another machine counts as killed once its run-in-progress file is this old. */
const EXPIRY_MS = DAY_MS;

/** A run note: a file that holds the event to report if this run is killed. Neither method throws. */
export interface Note {
  /** Saves the event to report if this run is killed. Skips the write if nothing has changed. */
  write(name: string, values: object): void;
  remove(): void;
}

/** Creates the run note, the file that lets a later run report this one as killed. Nothing is written until `write`. */
export function newNote(parts: Parts, recorder: Recorder): Note {
  const { settings, effects, identities, store } = parts;
  const draw = once(effects.random);
  const file = once(() => noteFile(effects.processes.ownName(), nameToken()));
  /** True once a write has been attempted, since even a failed write may leave a file to clean up. */
  let mayExist = false;
  let stored: { content: string; cancelRenewal(): void } | undefined;

  function save(key: string, event: TelemetryEvent, content: string): void {
    function renew(): void {
      // Do not recreate the run-in-progress file if an opt-out or purge has deleted it.
      if (store.stat(file())) save(key, event, content);
    }
    const text = noteText(key, { event, appVersion: settings.version, aliveAt: effects.now() });
    // The first write creates the file in one append, which is cheaper than the atomic rename that later writes need.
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
    // If the new values are invalid, keep the event that was saved earlier, so that a kill of this run is still
    // reported.
    if ('outcome' in scanned) return;
    const key = lineKey(identity.queueKey, settings.destination.origin);
    const content = JSON.stringify([key, name, scanned.event.properties]);
    if (content !== stored?.content) save(key, scanned.event, content);
  }

  return { write: (name, values) => attempt(() => write(name, values)), remove };
}

/**
 * Reports killed runs: queues or counts the event that each dead process left in its run-in-progress file, at most
 * once.
 */
export function reportNotes({ settings, effects, store }: Parts, recorder: Recorder, queueKey: string): void {
  for (const { file, process } of notesIn(store)) {
    const isAlive = effects.processes.isAlive(process);
    if (isAlive) continue;
    const note = readNote(store, file, lineKey(queueKey, settings.destination.origin));
    if (isAlive === undefined && note && Math.abs(effects.now() - note.aliveAt) < EXPIRY_MS) continue;
    // Only the process that succeeds in deleting a killed run's file reports that run. A `.tmp` file would be a
    // duplicate.
    if (store.remove(file) && note && !file.endsWith('.tmp')) recorder.queueNoted(note, queueKey);
  }
}
