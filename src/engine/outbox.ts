// Starts delivery of the unsent data in the state folder: queued events, due summaries and killed runs.
import { attempt, swallow } from '../platform/attempt.js';
import type { Delivery } from '../sender/delivery.js';
import type { Flushed } from '../sender/loop.js';
import { countQueued, hasQueue } from '../store/queue.js';
import { reportNotes } from './notes.js';
import type { Parts } from './parts.js';
import type { Recorder } from './recorder.js';

/** The part of a flush's timeout that is reserved for counting the events still queued afterwards. */
const FLUSH_MARGIN_MS = 30;

/** The operations that start a delivery of queued events. */
export interface Outbox extends Pick<Delivery, 'deliverSoon' | 'sendNow'> {
  /**
   * Queues or counts the runs that were killed before they could report. It runs once in each process, and never
   * throws.
   */
  reportKilledRuns(): void;
  /** Starts delivering what earlier runs left behind: queued events, killed runs, and the counts of an ended period. */
  resume(): void;
  flush(timeoutMs: number): Promise<Flushed & { readonly pending: number }>;
  /** Queues everything that can be sent, including a summary of the unfinished period, without starting a delivery. */
  gather(): void;
}

/** Creates the outbox, which connects the queue on disk to the sender. */
export function createOutbox(parts: Parts, recorder: Recorder): Outbox {
  const { settings, effects, store, identities } = parts;
  const { destination, options } = settings;
  const delivery = effects.createDelivery({
    store,
    destination,
    mode: options.delivery ?? 'auto',
    sendEveryMinutes: options.sendEveryMinutes ?? 0,
    queueKey,
    markerFiles: effects.markerFiles,
    processEnd: effects.processEnd,
    containerExitsWithHost: effects.containerExitsWithHost,
  });
  let isGathering = false;
  let areNotesDue = settings.catalog.has('command_failed');

  /** Returns the key of the queue's checksums if consent allows sending right now, and otherwise `undefined`. */
  function queueKey(): string | undefined {
    const permit = recorder.permit();
    return permit && !permit.local ? identities.storedKey(permit) : undefined;
  }

  function reportKilledRuns(permit = areNotesDue ? recorder.permit() : undefined): void {
    const key = areNotesDue && permit && identities.storedKey(permit);
    if (!key) return;
    areNotesDue = false;
    attempt(() => reportNotes(parts, recorder, key));
  }

  /**
   * Queues any killed run or summary that is due. Returns the key that verifies the queue's checksums if there are
   * events and they may be sent.
   */
  function keyIfQueued(): string | undefined {
    const permit = recorder.permit();
    if (!permit) return undefined;
    reportKilledRuns(permit);
    recorder.counting?.catchUp();
    return !permit.local && hasQueue(store) ? identities.storedKey(permit) : undefined;
  }

  return {
    reportKilledRuns,
    sendNow: delivery.sendNow,
    deliverSoon(key) {
      if (!isGathering) delivery.deliverSoon(key);
    },
    resume() {
      const key = keyIfQueued();
      if (key) delivery.deliverSoon(key);
    },
    async flush(timeoutMs) {
      const left = Math.max(0, timeoutMs - FLUSH_MARGIN_MS);
      recorder.counting?.endRun();
      const flushed = keyIfQueued() ? await delivery.flush(left).catch((error: unknown) => swallow(error)) : undefined;
      return { sent: 0, ...flushed, pending: countQueued(store) };
    },
    gather() {
      const key = queueKey();
      isGathering = true;
      try {
        reportKilledRuns();
        if (key) recorder.counting?.closeEarly(key);
      } finally {
        isGathering = false;
      }
    },
  };
}
