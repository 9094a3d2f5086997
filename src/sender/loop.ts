// The loop that sends the queue. It rechecks consent, takes the lock that allows one request at a time, and sends the
// queue's files (segments) in turn.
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
import { createSegmentSender, type SegmentBounds, type SegmentInputs, type SendOutcome } from './segment.js';

/**
 * How often consent is rechecked during a request, and so about how long `telemetry off` waits for the request to
 * abort.
 */
const WATCH_MS = 25;
/**
 * A pass over the queue starts no request after this long, so that its last request ends before the request lock
 * expires.
 */
const ROUND_MS = 30_000;
/** The errors which mean that no response came, so the server may have received the batch anyway. */
const UNANSWERED: unknown[] = [NO_ANSWER_YET, 'ETIMEDOUT'];

/** The inputs of `createLoop`: the queue to send, and its destination. */
export interface LoopInputs extends Omit<SegmentInputs, 'commit'> {
  /**
   * Returns true if an override, such as a `.do-not-track` file, has turned telemetry off since the events were queued.
   */
  isSwitchedOff(): boolean;
}

/** The options and abort signals for one pass over the event queue. */
export interface PassOptions extends Omit<Bounds, 'mayStart'>, Pick<SegmentBounds, 'mayBeCutOff'> {
  /** If true, ignores the exponential backoff, and waits only for the server's `Retry-After`. */
  readonly eager?: boolean;
  /** If true, retries the batches that the server did not accept earlier, even if their backoff has not expired. */
  readonly withPostponed?: boolean;
}

/** The result of a flush: how many events were sent, and any disk error that stopped it. */
export interface Flushed extends Pick<SendOutcome, 'storageError'> {
  readonly sent: number;
}

/** Sends the event queue to its destination. */
export interface Loop {
  /** Returns false once the user has opted out, purged their data, or turned telemetry off by a variable or file. */
  isAllowed(): boolean;
  /** Sends the events that are queued now, and resolves to how long to wait before the next attempt. */
  pass(round: PassOptions): Promise<SendOutcome>;
  /** Keeps sending until every event is sent or postponed, a request fails, or `signal` aborts. */
  untilEmpty(signal: AbortSignal): Promise<Flushed>;
}

/** Creates the loop that sends the queue. Both the tool's process and the background sender use it. */
export function createLoop(inputs: LoopInputs): Loop {
  const { store, destination, queueKey, isSwitchedOff } = inputs;
  const isOurs = (): boolean => stillAgreed(store, destination.origin, queueKey);
  const isAllowed = (): boolean => isOurs() && !isSwitchedOff();
  const commit = <T>(change: () => T): T | undefined =>
    isOurs() ? store.locked(() => (isOurs() ? change() : undefined)) : undefined;
  const sender = createSegmentSender({ ...inputs, commit });

  /**
   * Retries the queue files (segments) that hold postponed batches, oldest first. A rejection may apply to one file or
   * to all, so after the first the others are tried in random order, until a second is rejected.
   */
  async function retryPostponed(bounds: SegmentBounds): Promise<SendOutcome> {
    const untried = segmentsOf(store).filter(isPostponed);
    for (let turnedAway = 0; turnedAway < 2 && untried.length > 0 && !bounds.isOver(); ) {
      const [segment = ''] = untried.splice(turnedAway === 0 ? 0 : Math.floor(Math.random() * untried.length), 1);
      const ending = await sender.send(segment, sender.load(segment), bounds);
      if (ending.waitMs > 0) return ending;
      if (store.stat(segment)) turnedAway++;
    }
    return { waitMs: 0 };
  }

  async function work(round: PassOptions): Promise<SendOutcome> {
    const start = elapsed();
    const isOver = (): boolean =>
      round.signal.aborted || !!round.letGo?.aborted || elapsed() - start > ROUND_MS || !isAllowed();
    const bounds = { ...round, mayStart: isAllowed, isOver };
    commit(() => {
      evict(store, Date.now());
      attempt(() => expireFormerIds(store, Date.now()));
    });
    const { pause, last } = readLedger(store);
    let ending: SendOutcome = { waitMs: remainingMs(pause, Date.now(), round.eager ?? false) };
    // A short-lived tool may always exit before a slow server responds, and would then resend its oldest batch forever.
    // So after a request with no response, send the newest events first.
    if (round.inHost && ending.waitMs === 0 && UNANSWERED.includes(last?.error)) {
      const newest = commit(() => attempt(() => gatherNewest(store, Date.now())));
      if (newest) ending = await sender.send(newest, newestFirst(sender.load(newest)), bounds);
    }
    if (ending.waitMs === 0 && (round.withPostponed || arePostponedDue(store))) ending = await retryPostponed(bounds);
    // Rotate the file that new events are appended to last, and only once, so that a failing server does not cause many
    // small queue files.
    for (let closed = false; ending.waitMs === 0 && !isOver(); ) {
      const segment = segmentsOf(store).find((each) => !isPostponed(each));
      if (segment) ending = await sender.send(segment, sender.load(segment), bounds);
      else if (!closed && closeOpenFile(store, Date.now())) closed = true;
      else break;
    }
    return ending;
  }

  async function pass(round: PassOptions): Promise<SendOutcome> {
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
    // Ignore a disk error if the user opted out meanwhile, because `telemetry off` deletes the files being sent.
    return { sent: sender.sentInAll() - before, storageError: isAllowed() ? storageError : undefined };
  }

  return { isAllowed, pass, untilEmpty };
}
