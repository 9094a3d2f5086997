// The loop that empties the queue: gate again, scan again, batch, destination, history.
import { readRecord } from '../consent/record.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { type CheckedDestination, toWire } from '../destinations/destination.js';
import type { Bounds } from '../destinations/http.js';
import { send } from '../destinations/send.js';
import { attempt, swallow } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { linkedTo } from '../platform/signals.js';
import { elapsed, sleep, toMinute } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { expireFormerIds } from '../store/former-ids.js';
import { remember } from '../store/history.js';
import { stillAgreed } from '../store/identity.js';
import { type Losses, readLedger, tally } from '../store/ledger.js';
import { lineKey, toLine } from '../store/line.js';
import { closeOpenFile, evict, gatherNewest, queueFiles, readEvents, segmentsOf } from '../store/queue.js';
import { lockRequests } from '../store/requests.js';
import { NO_ANSWER_YET, nextPause, remainingMs } from './backoff.js';
import { newestFirst, nextBatch } from './batches.js';
import { createRescan } from './rescan.js';

/** How often consent is looked at during a request. `off` waits about this long. */
const WATCH_MS = 25;
/** With the last request, this stays within the life of the request lock. */
const ROUND_MS = 30_000;
const MAX_REMEMBERED = 4096;
/** The errors after which a batch may well have arrived. */
const UNANSWERED: unknown[] = [NO_ANSWER_YET, 'ETIMEDOUT'];

/** Whose queue is delivered, and where to. */
export interface LoopInputs {
  readonly store: Store;
  readonly destination: CheckedDestination;
  readonly queueKey: string;
  /** True if a switch has turned telemetry off since the events were captured. */
  isSwitchedOff(): boolean;
  loadLibrary(): unknown;
}

/** What bounds one pass over the queue. */
export interface Round extends Omit<Bounds, 'mayStart'> {
  /** Only a pause that the server asked for is kept. */
  readonly eager?: boolean;
  /** The process may be gone before an answer comes. */
  readonly mayBeCutOff?: boolean;
}

/** How a pass ended. `waitMs` is above 0 if the next must wait. */
export interface PassResult {
  readonly waitMs: number;
}

/** Delivers a queue. */
export interface Loop {
  /** False once the user has said no, purged, or set a switch. */
  isAllowed(): boolean;
  /** One pass over what is queued now. */
  pass(round: Round): Promise<PassResult>;
  /** Passes until the queue is empty, a request fails or `signal` aborts. Resolves to the number sent. */
  untilEmpty(signal: AbortSignal): Promise<number>;
}

/** Creates the loop. It is the same in the host and in the sender. */
export function createLoop({ store, destination, queueKey, isSwitchedOff, loadLibrary }: LoopInputs): Loop {
  const key = lineKey(queueKey, destination.origin);
  const isClean = createRescan();
  /** An event can be written twice when its file is renamed during the write. */
  const answered = new Set<string>();
  /** All that this loop has sent. A pass that ends in an error, as when `off` deletes its files, still adds to it. */
  let sentInAll = 0;
  const isAllowed = (): boolean => stillAgreed(store, destination.origin, queueKey) && !isSwitchedOff();

  /** Changes state only while it is still ours: `off` or `purge` may have come during the request. */
  function commit(change: () => void): void {
    const isOurs = (): boolean => stillAgreed(store, destination.origin, queueKey);
    if (!isOurs()) return;
    store.locked(() => {
      if (isOurs()) change();
    });
  }

  function keep(segment: string, events: TelemetryEvent[], losses: Partial<Losses>, settled: number): void {
    // A segment that was evicted during the request has been counted whole, though these events were answered.
    if (!store.stat(segment)) tally(store, { ...losses, evicted: -settled });
    else {
      if (Object.values(losses).some(Boolean)) tally(store, losses);
      if (events.length === 0) store.remove(segment);
      else store.write(segment, events.map((event) => toLine(key, event)).join(''));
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

  /** Sends `events`, which are those of `segment`, and takes them from it as they are answered. */
  async function sendSegment(
    segment: string,
    events: TelemetryEvent[],
    bounds: Round & Bounds,
    isOver: () => boolean,
  ): Promise<PassResult> {
    let waiting = events;
    let size = waiting.length;
    while (waiting.length > 0 && !isOver()) {
      const batch = nextBatch(waiting, size);
      const before = readLedger(store).pause;
      const fail = (error: string, askedMs = 0): number => {
        const pause = nextPause(before, askedMs, Date.now(), Math.random());
        commit(() => tally(store, {}, { pause, last: { at: toMinute(Date.now()), sent: 0, error } }));
        return Math.max(1, remainingMs(pause, Date.now(), false));
      };
      // An inline host may be gone before the answer comes, and its next run must not wait all over again.
      if (bounds.mayBeCutOff) fail(NO_ANSWER_YET);
      const result = await send(destination, batch, bounds, loadLibrary);
      debug(`a request with ${batch.length} events ended as ${result.kind}: ${result.error ?? 'no error'}`);
      if (result.kind === 'retry') return { waitMs: fail(result.error, result.askedMs) };
      if (result.kind === 'too_large' && batch.length > 1) {
        size = Math.ceil(batch.length / 2);
        continue;
      }
      const refused = result.kind === 'accepted' ? Math.min(result.refused, batch.length) : batch.length;
      const sent = batch.length - refused;
      const error = result.error ?? (refused ? 'PARTLY_REFUSED' : null);
      waiting = waiting.slice(batch.length);
      sentInAll += sent;
      noteAnswered(batch);
      const asSent = result.kind === 'accepted' ? batch.map((event) => toWire(destination, event)) : [];
      commit(() => {
        remember(store, asSent);
        tally(store, { refused }, { pause: undefined, last: { at: toMinute(Date.now()), sent, error } });
        keep(segment, waiting, {}, batch.length);
      });
    }
    return { waitMs: 0 };
  }

  async function work(round: Round & Bounds): Promise<PassResult> {
    const start = elapsed();
    const isOver = (): boolean =>
      round.signal.aborted || !!round.letGo?.aborted || elapsed() - start > ROUND_MS || !isAllowed();
    commit(() => {
      evict(store, Date.now());
      attempt(() => expireFormerIds(store, Date.now()));
    });
    const { pause, last } = readLedger(store);
    let waitMs = remainingMs(pause, Date.now(), round.eager ?? false);
    // A host may never stay long enough to hear a slow server. The oldest batch would then go again and again
    // and no other would arrive, so after a missing answer the newest goes first.
    let first: string | undefined;
    if (round.inHost && waitMs === 0 && UNANSWERED.includes(last?.error)) {
      commit(() => {
        first = attempt(() => gatherNewest(store, Date.now()));
      });
    }
    // The open file is closed last, and once: a failing server then leaves no litter of small segments.
    for (let closed = false; waitMs === 0 && !isOver(); ) {
      const segment = first ?? segmentsOf(store)[0];
      if (segment) {
        const events = segment === first ? newestFirst(load(segment)) : load(segment);
        first = undefined;
        ({ waitMs } = await sendSegment(segment, events, round, isOver));
      } else if (!closed && closeOpenFile(store, Date.now())) closed = true;
      else break;
    }
    return { waitMs };
  }

  async function pass(round: Round): Promise<PassResult> {
    const { signal, abort, unlink } = linkedTo(round.signal);
    const watch = setInterval(() => isAllowed() || abort(), WATCH_MS).unref();
    let release: (() => void) | undefined;
    try {
      while (!signal.aborted && !round.letGo?.aborted && isAllowed()) {
        release = lockRequests(store);
        if (release) return await work({ ...round, signal, mayStart: isAllowed });
        await sleep(WATCH_MS);
      }
      return { waitMs: 0 };
    } finally {
      clearInterval(watch);
      unlink();
      release?.();
    }
  }

  async function untilEmpty(signal: AbortSignal): Promise<number> {
    const before = sentInAll;
    while (!signal.aborted && isAllowed() && queueFiles(store).length > 0) {
      const result = await pass({ signal, inHost: true, eager: true }).catch((error: unknown) => swallow(error));
      if (result?.waitMs !== 0) break;
    }
    return sentInAll - before;
  }

  return { isAllowed, pass, untilEmpty };
}
