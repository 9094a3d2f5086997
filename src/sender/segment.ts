// Sends one segment of the queue: scan again, batch, destination, history.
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
import { type LastDelivery, type Losses, type Pause, readLedger, tally } from '../store/ledger.js';
import { lineKey, toLine } from '../store/line.js';
import { isPostponed, postpone, readEvents } from '../store/queue.js';
import { NO_ANSWER_YET, nextPause, remainingMs } from './backoff.js';
import { nextBatch } from './batches.js';
import { createRescan } from './rescan.js';

const MAX_REMEMBERED = 4096;
/** A batch that gets an error after this many failures in a row is postponed, in case a filter stops only that one. */
const FAILURES_TO_POSTPONE = 5;

/** Whose queue is delivered, and where to. */
export interface SegmentInputs {
  readonly store: Store;
  readonly destination: CheckedDestination;
  readonly queueKey: string;
  loadLibrary(): unknown;
  /** Runs `change` under the state lock, unless `off` or `purge` has come meanwhile. Gives its result. */
  commit<T>(change: () => T): T | undefined;
}

/** What bounds the requests for a segment. */
export interface SegmentBounds extends Bounds {
  /** The process may be gone before an answer comes. */
  readonly mayBeCutOff?: boolean;
  /** True once no further request is to start. */
  isOver(): boolean;
}

/** How sending ended. */
export interface Ending {
  /** Above 0 if the next request must wait. */
  readonly waitMs: number;
  /** The error's code, if sending stopped because the state folder could not be written to. */
  readonly storageError?: string;
}

/** Reads and sends segments. */
export interface SegmentSender {
  /** The events of a segment that may be sent. The others are taken from it, and counted. */
  load(segment: string): TelemetryEvent[];
  /** Sends `events`, which are those of `segment`, and takes them from it as they are answered. */
  send(segment: string, events: TelemetryEvent[], bounds: SegmentBounds): Promise<Ending>;
  /** How many events have been accepted so far. */
  sentInAll(): number;
}

const lastDelivery = (sent: number, error: string | null): LastDelivery => ({ at: toMinute(Date.now()), sent, error });
const longerPause = (before: Pause | undefined, askedMs = 0): Pause =>
  nextPause(before, askedMs, Date.now(), Math.random());

/** Creates the sender of segments. */
export function createSegmentSender(inputs: SegmentInputs): SegmentSender {
  const { store, destination, commit } = inputs;
  const key = lineKey(inputs.queueKey, destination.origin);
  const isClean = createRescan();
  /** An event can be written twice when its file is renamed during the write. */
  const answered = new Set<string>();
  let sentInAll = 0;
  const linesOf = (events: readonly TelemetryEvent[]): string => events.map((event) => toLine(key, event)).join('');

  /** Leaves only `events` in the segment, after `settled` others have been answered or postponed. */
  function keep(segment: string, events: TelemetryEvent[], losses: Partial<Losses>, settled: number): void {
    // A segment that was evicted during the request has been counted whole, though these events were not lost.
    if (!store.stat(segment)) tally(store, { ...losses, evicted: -settled });
    else {
      if (Object.values(losses).some(Boolean)) tally(store, losses);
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

  /** Notes a failure, which makes the whole queue wait for longer than it did `before`. */
  function fail(before: Pause | undefined, error: string, askedMs?: number): Ending {
    const pause = longerPause(before, askedMs);
    commit(() => tally(store, {}, { pause, last: lastDelivery(0, error) }));
    return { waitMs: Math.max(1, remainingMs(pause, Date.now(), false)) };
  }

  /** Makes one request, and lists an accepted batch in the history. Throws, and sends nothing, if it could not be listed. */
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

  /** Takes a batch that was accepted or refused from its segment, which keeps the `rest`. */
  function settle(segment: string, batch: TelemetryEvent[], rest: TelemetryEvent[], result: SendResult): void {
    const refused = result.kind === 'accepted' ? Math.min(result.refused, batch.length) : batch.length;
    const last = lastDelivery(batch.length - refused, result.error ?? (refused ? 'PARTLY_REFUSED' : null));
    sentInAll += last.sent;
    noteAnswered(batch);
    commit(() => {
      tally(store, { refused }, { pause: undefined, last, ...(isPostponed(segment) && { postponed: undefined }) });
      keep(segment, rest, {}, batch.length);
    });
  }

  /** Moves a batch from its segment, which keeps the `rest`, to the postponed ones. */
  function stepOver(segment: string, batch: TelemetryEvent[], rest: TelemetryEvent[], error: string): void {
    commit(() => {
      const postponed = readLedger(store).postponed ?? longerPause(undefined);
      tally(store, {}, { pause: undefined, postponed, last: lastDelivery(0, error) });
      // A batch that a filter may have stopped must not take others with it.
      postpone(store, segment, linesOf(batch), error === POSTPONED);
      keep(segment, rest, {}, batch.length);
    });
  }

  async function sendEvents(segment: string, events: TelemetryEvent[], bounds: SegmentBounds): Promise<Ending> {
    let waiting = events;
    let size = waiting.length;
    while (waiting.length > 0 && !bounds.isOver()) {
      const batch = nextBatch(waiting, size);
      const rest = waiting.slice(batch.length);
      const { pause, postponed } = readLedger(store);
      // An inline host may be gone before the answer comes, and its next run must not wait all over again.
      if (bounds.mayBeCutOff) fail(pause, NO_ANSWER_YET);
      const result = await request(batch, bounds);
      if (result.kind === 'too_large' && batch.length > 1) {
        size = Math.ceil(batch.length / 2);
        continue;
      }
      const mayBeThisBatch = result.kind === 'retry' && result.mayBeThisBatch;
      if (isPostponed(segment) && (result.kind === 'postponed' || mayBeThisBatch)) {
        commit(() =>
          tally(store, {}, { pause, postponed: longerPause(postponed), last: lastDelivery(0, result.error) }),
        );
        break;
      }
      if (result.kind === 'retry') {
        if (mayBeThisBatch && (pause?.failures ?? 0) >= FAILURES_TO_POSTPONE)
          stepOver(segment, batch, rest, result.error);
        return fail(pause, result.error, result.askedMs);
      }
      if (result.kind === 'postponed') stepOver(segment, batch, rest, result.error);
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
