// Sends one file of the queue (a segment): rescans its events, splits them into batches, sends each batch, and records
// it in the user's history.
import { readRecord } from '../consent/record.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import type { SendResult } from '../destinations/contract.js';
import { type CheckedDestination, toWire } from '../destinations/destination.js';
import type { Bounds } from '../destinations/http.js';
import { POSTPONED } from '../destinations/reply.js';
import { send } from '../destinations/send.js';
import { attempt, codeOf } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { toMinute } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { draftHistory, HISTORY_DRAFT } from '../store/history.js';
import { type LastDelivery, type Losses, type Pause, readLedger, updateLedger } from '../store/ledger.js';
import { lineKey, toLine } from '../store/line.js';
import { isPostponed, postpone, readEvents } from '../store/queue.js';
import { NO_ANSWER_YET, nextPause, remainingMs } from './backoff.js';
import { nextBatch } from './batches.js';
import { createRescan } from './rescan.js';

const MAX_REMEMBERED = 4096;
/**
 * After this many consecutive failures, a rejected batch is set aside so that later ones can go, in case a firewall
 * blocks only that batch.
 */
const FAILURES_TO_POSTPONE = 5;

/** The inputs of `createSegmentSender`: the queue to send, and its destination. */
export interface SegmentInputs {
  readonly store: Store;
  readonly destination: CheckedDestination;
  readonly queueKey: string;
  loadLibrary(): unknown;
  /**
   * Runs `change` under the state folder's lock and returns its result. Skips it if the user has opted out or purged
   * meanwhile.
   */
  commit<T>(change: () => T): T | undefined;
}

/** The conditions under which the requests for one queue file may start and must stop. */
export interface SegmentBounds extends Bounds {
  /** True if the process may exit before the response arrives, as when the tool sends from its own process. */
  readonly mayBeCutOff?: boolean;
  /** Returns true once no further request may start, because time is up or consent was withdrawn. */
  isOver(): boolean;
}

/** The result of an attempt to send queued events. */
export interface SendOutcome {
  /** The backoff before the next request, in milliseconds, or 0 if there is none. */
  readonly waitMs: number;
  /** The error code, if sending stopped because the state folder could not be written. */
  readonly storageError?: string;
}

/** Reads and sends the files (segments) of the event queue. */
export interface SegmentSender {
  /**
   * Returns the sendable events of a queue file. Damaged, expired and rejected events are removed from it and counted.
   */
  load(segment: string): TelemetryEvent[];
  /**
   * Sends `events`, which were loaded from the queue file `segment`, and removes each batch once the server has
   * answered.
   */
  send(segment: string, events: TelemetryEvent[], bounds: SegmentBounds): Promise<SendOutcome>;
  /** Returns how many events the server has accepted from this sender so far. */
  sentInAll(): number;
}

const lastDelivery = (sent: number, error: string | null): LastDelivery => ({ at: toMinute(Date.now()), sent, error });
const longerPause = (before: Pause | undefined, askedMs = 0): Pause =>
  nextPause(before, askedMs, Date.now(), Math.random());

/** Creates the object that reads and sends the files (segments) of the event queue. */
export function createSegmentSender(inputs: SegmentInputs): SegmentSender {
  const { store, destination, commit } = inputs;
  const key = lineKey(inputs.queueKey, destination.origin);
  const isClean = createRescan();
  /**
   * The UUIDs of events that the server has answered for, to skip duplicates. An event can be queued twice if its file
   * is renamed during the write.
   */
  const answered = new Set<string>();
  let sentInAll = 0;
  const linesOf = (events: readonly TelemetryEvent[]): string => events.map((event) => toLine(key, event)).join('');

  /**
   * Rewrites a queue file to hold only `events`, and adds `losses` to the counts of lost events. `settled` is the
   * number of events that were just answered or postponed.
   */
  function keep(segment: string, events: TelemetryEvent[], losses: Partial<Losses>, settled: number): void {
    // If the queue's size or age limit deleted the file during the request, all its events were counted as lost.
    // Subtract those that were not.
    if (!store.stat(segment)) updateLedger(store, { ...losses, evicted: -settled });
    else {
      if (Object.values(losses).some(Boolean)) updateLedger(store, losses);
      if (events.length === 0) store.remove(segment);
      else store.write(segment, linesOf(events));
    }
  }

  function load(segment: string): TelemetryEvent[] {
    const record = readRecord(store);
    const { events, damaged, expired } = readEvents(store, [segment], key, Date.now());
    const fresh = events.filter((event) => !answered.has(event.uuid));
    const clean = fresh.filter((event) => isClean(event, record));
    const losses = { damaged, evicted: expired, rejected: fresh.length - clean.length };
    if (clean.length === 0 || Object.values(losses).some(Boolean)) {
      commit(() => {
        if (store.stat(segment)) keep(segment, clean, losses, 0);
      });
    }
    return clean;
  }

  function noteAnswered(batch: readonly TelemetryEvent[]): void {
    for (const { uuid } of batch) answered.add(uuid);
    for (const oldest of answered) {
      if (answered.size <= MAX_REMEMBERED) break;
      answered.delete(oldest);
    }
  }

  /** Records a failed request, increases the queue's backoff from its value `before`, and returns the time to wait. */
  function fail(before: Pause | undefined, error: string, askedMs?: number): SendOutcome {
    const pause = longerPause(before, askedMs);
    commit(() => updateLedger(store, {}, { pause, last: lastDelivery(0, error) }));
    return { waitMs: Math.max(1, remainingMs(pause, Date.now(), false)) };
  }

  /**
   * Sends one batch, and adds it to the user's history if it is accepted. The history entry is drafted on disk first,
   * and if that throws nothing is sent, so that the history misses nothing.
   */
  async function request(batch: TelemetryEvent[], bounds: Bounds): Promise<SendResult> {
    const asSent = batch.map((event) => toWire(destination, event));
    try {
      const addToHistory = commit(() => draftHistory(store, asSent));
      if (!addToHistory) return { kind: 'retry', error: 'WITHDRAWN' };
      const result = await send(destination, asSent, bounds, inputs.loadLibrary);
      debug(`a request with ${batch.length} events ended as ${result.kind}: ${result.error ?? 'no error'}`);
      if (result.kind === 'accepted') commit(addToHistory);
      return result;
    } finally {
      attempt(() => store.remove(HISTORY_DRAFT));
    }
  }

  /** Records that the server accepted or permanently refused a batch, and leaves only `rest` in the queue file. */
  function settle(segment: string, batch: TelemetryEvent[], rest: TelemetryEvent[], result: SendResult): void {
    const refused = result.kind === 'accepted' ? Math.min(result.refused, batch.length) : batch.length;
    const last = lastDelivery(batch.length - refused, result.error ?? (refused ? 'PARTLY_REFUSED' : null));
    sentInAll += last.sent;
    noteAnswered(batch);
    commit(() => {
      updateLedger(
        store,
        { refused },
        { pause: undefined, last, ...(isPostponed(segment) && { postponed: undefined }) },
      );
      keep(segment, rest, {}, batch.length);
    });
  }

  /** Moves a batch to the postponed files for a later retry, and leaves only `rest` in the queue file `segment`. */
  function postponeBatch(segment: string, batch: TelemetryEvent[], rest: TelemetryEvent[], error: string): void {
    commit(() => {
      const postponed = readLedger(store).postponed ?? longerPause(undefined);
      updateLedger(store, {}, { pause: undefined, postponed, last: lastDelivery(0, error) });
      // Batches that the receiver asked to have resent later may share a retry file. One that a firewall may be
      // blocking stays separate, so that it blocks no others.
      postpone(store, segment, linesOf(batch), error === POSTPONED);
      keep(segment, rest, {}, batch.length);
    });
  }

  async function sendEvents(segment: string, events: TelemetryEvent[], bounds: SegmentBounds): Promise<SendOutcome> {
    let waiting = events;
    let size = waiting.length;
    while (waiting.length > 0 && !bounds.isOver()) {
      const batch = nextBatch(waiting, size);
      const rest = waiting.slice(batch.length);
      const { pause, postponed } = readLedger(store);
      // The tool may exit before the response arrives. Record a failure in advance, so that its next run backs off.
      if (bounds.mayBeCutOff) fail(pause, NO_ANSWER_YET);
      const result = await request(batch, bounds);
      if (result.kind === 'too_large' && batch.length > 1) {
        size = Math.ceil(batch.length / 2);
        continue;
      }
      const mayBeThisBatch = result.kind === 'retry' && result.mayBeThisBatch;
      if (isPostponed(segment) && (result.kind === 'postponed' || mayBeThisBatch)) {
        commit(() =>
          updateLedger(store, {}, { pause, postponed: longerPause(postponed), last: lastDelivery(0, result.error) }),
        );
        break;
      }
      if (result.kind === 'retry') {
        if (mayBeThisBatch && (pause?.failures ?? 0) >= FAILURES_TO_POSTPONE)
          postponeBatch(segment, batch, rest, result.error);
        return fail(pause, result.error, result.askedMs);
      }
      if (result.kind === 'postponed') postponeBatch(segment, batch, rest, result.error);
      else settle(segment, batch, rest, result);
      waiting = rest;
    }
    return { waitMs: 0 };
  }

  return {
    load,
    sentInAll: () => sentInAll,
    send: (segment, events, bounds) =>
      sendEvents(segment, events, bounds).catch((error: unknown) => ({
        ...fail(readLedger(store).pause, codeOf(error)),
        storageError: codeOf(error),
      })),
  };
}
