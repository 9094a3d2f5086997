// The loop that empties the queue: it gates again, takes the request lock, and picks the next segment.
import type { Bounds } from '../destinations/http.js';
import { attempt, codeOf } from '../platform/attempt.js';
import { linkedTo } from '../platform/signals.js';
import { elapsed, sleep } from '../platform/time.js';
import { expireFormerIds } from '../store/former-ids.js';
import { stillAgreed } from '../store/identity.js';
import { readLedger } from '../store/ledger.js';
import { closeOpenFile, evict, gatherNewest, isPostponed, segmentsOf } from '../store/queue.js';
import { lockRequests } from '../store/requests.js';
import { NO_ANSWER_YET, remainingMs } from './backoff.js';
import { newestFirst } from './batches.js';
import { arePostponedDue, hasEventsDue } from './due.js';
import { createSegmentSender, type Ending, type SegmentBounds, type SegmentInputs } from './segment.js';

/** How often consent is looked at during a request. `off` waits about this long. */
const WATCH_MS = 25;
/** With the last request, this stays within the life of the request lock. */
const ROUND_MS = 30_000;
/** The errors after which a batch may well have arrived. */
const UNANSWERED: unknown[] = [NO_ANSWER_YET, 'ETIMEDOUT'];

/** Whose queue is delivered, and where to. */
export interface LoopInputs extends Omit<SegmentInputs, 'commit'> {
  /** True if a switch has turned telemetry off since the events were captured. */
  isSwitchedOff(): boolean;
}

/** What bounds one pass over the queue. */
export interface Round extends Omit<Bounds, 'mayStart'>, Pick<SegmentBounds, 'mayBeCutOff'> {
  /** Only a pause that the server asked for is kept. */
  readonly eager?: boolean;
  /** The postponed batches are tried even if their pause is not over. */
  readonly withPostponed?: boolean;
}

/** What a flush has done. */
export interface Flushed extends Pick<Ending, 'storageError'> {
  readonly sent: number;
}

/** Delivers a queue. */
export interface Loop {
  /** False once the user has said no, purged, or set a switch. */
  isAllowed(): boolean;
  /** One pass over what is queued now. */
  pass(round: Round): Promise<Ending>;
  /** Passes until all is sent or postponed, a request fails or `signal` aborts. */
  untilEmpty(signal: AbortSignal): Promise<Flushed>;
}

/** Creates the loop. It is the same in the host and in the sender. */
export function createLoop(inputs: LoopInputs): Loop {
  const { store, destination, queueKey, isSwitchedOff } = inputs;
  const isOurs = (): boolean => stillAgreed(store, destination.origin, queueKey);
  const isAllowed = (): boolean => isOurs() && !isSwitchedOff();
  const commit = <T>(change: () => T): T | undefined =>
    isOurs() ? store.locked(() => (isOurs() ? change() : undefined)) : undefined;
  const sender = createSegmentSender({ ...inputs, commit });

  /**
   * Tries the postponed segments, oldest first. If one is turned away, all may be, or only that one. So the others are
   * tried in a random order, until a second is turned away.
   */
  async function retryPostponed(bounds: SegmentBounds): Promise<Ending> {
    const untried = segmentsOf(store).filter(isPostponed);
    for (let turnedAway = 0; turnedAway < 2 && untried.length > 0 && !bounds.isOver(); ) {
      const [segment = ''] = untried.splice(turnedAway === 0 ? 0 : Math.floor(Math.random() * untried.length), 1);
      const ending = await sender.send(segment, sender.load(segment), bounds);
      if (ending.waitMs > 0) return ending;
      if (store.stat(segment)) turnedAway++;
    }
    return { waitMs: 0 };
  }

  async function work(round: Round): Promise<Ending> {
    const start = elapsed();
    const isOver = (): boolean =>
      round.signal.aborted || !!round.letGo?.aborted || elapsed() - start > ROUND_MS || !isAllowed();
    const bounds = { ...round, mayStart: isAllowed, isOver };
    commit(() => {
      evict(store, Date.now());
      attempt(() => expireFormerIds(store, Date.now()));
    });
    const { pause, last } = readLedger(store);
    let ending: Ending = { waitMs: remainingMs(pause, Date.now(), round.eager ?? false) };
    // A host may never stay long enough to hear a slow server. The oldest batch would then go again and again
    // and no other would arrive, so after a missing answer the newest goes first.
    if (round.inHost && ending.waitMs === 0 && UNANSWERED.includes(last?.error)) {
      const newest = commit(() => attempt(() => gatherNewest(store, Date.now())));
      if (newest) ending = await sender.send(newest, newestFirst(sender.load(newest)), bounds);
    }
    if (ending.waitMs === 0 && (round.withPostponed || arePostponedDue(store))) ending = await retryPostponed(bounds);
    // The open file is closed last, and once: a failing server then leaves no litter of small segments.
    for (let closed = false; ending.waitMs === 0 && !isOver(); ) {
      const segment = segmentsOf(store).find((each) => !isPostponed(each));
      if (segment) ending = await sender.send(segment, sender.load(segment), bounds);
      else if (!closed && closeOpenFile(store, Date.now())) closed = true;
      else break;
    }
    return ending;
  }

  async function pass(round: Round): Promise<Ending> {
    const { signal, abort, unlink } = linkedTo(round.signal);
    const watch = setInterval(() => isAllowed() || abort(), WATCH_MS).unref();
    let release: (() => void) | undefined;
    try {
      while (!signal.aborted && !round.letGo?.aborted && isAllowed()) {
        release = lockRequests(store);
        if (release) return await work({ ...round, signal });
        await sleep(WATCH_MS);
      }
      return { waitMs: 0 };
    } finally {
      clearInterval(watch);
      unlink();
      release?.();
    }
  }

  async function untilEmpty(signal: AbortSignal): Promise<Flushed> {
    const before = sender.sentInAll();
    let storageError: string | undefined;
    try {
      let ending = await pass({ signal, inHost: true, eager: true, withPostponed: true });
      while (ending.waitMs === 0 && !signal.aborted && isAllowed() && hasEventsDue(store)) {
        ending = await pass({ signal, inHost: true, eager: true });
      }
      storageError = ending.storageError;
    } catch (error) {
      storageError = codeOf(error);
    }
    // Files go missing under a pass when `off` deletes them, which is no fault of the folder.
    return { sent: sender.sentInAll() - before, storageError: isAllowed() ? storageError : undefined };
  }

  return { isAllowed, pass, untilEmpty };
}
