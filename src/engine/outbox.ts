// Gets what waits in the state folder on its way: the queue, a summary that is due, and the notes of killed runs.
import { attempt, swallow } from '../platform/attempt.js';
import type { Delivery } from '../sender/delivery.js';
import type { Flushed } from '../sender/loop.js';
import { countQueued, hasQueue } from '../store/queue.js';
import { reportNotes } from './notes.js';
import type { Parts } from './parts.js';
import type { Recorder } from './recorder.js';

/** Kept back from a flush's time for counting what is left. */
const FLUSH_MARGIN_MS = 30;

/** The calls that start a delivery. */
export interface Outbox extends Pick<Delivery, 'deliverSoon' | 'sendNow'> {
  /** Queues or counts the notes of dead processes. It looks once in a process's life, and never throws. */
  reportKilledRuns(): void;
  /** Sees to what earlier runs left: a queue, the note of one that was killed, or counts whose period has ended. */
  resume(): void;
  flush(timeoutMs: number): Promise<Flushed & { readonly pending: number }>;
  /** Queues all that can leave now, a summary of the running period included. It starts no delivery. */
  gather(): void;
}

/** Creates the outbox. */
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

  /** The key of the queue, if anything may be sent now. */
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

  /** Queues any summary that is due. Returns the key if the queue is not empty, and may be sent. */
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
