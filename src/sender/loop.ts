import { stillAgreed } from '../consent/gate.js';
import { readRecord } from '../consent/record.js';
import type { Limits } from '../destinations/http.js';
import type { Route } from '../destinations/route.js';
import { send } from '../destinations/send.js';
import { wireOf } from '../destinations/wire.js';
import type { TelemetryEvent } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { type Lease, tryLock } from '../platform/lock.js';
import { linkedTo } from '../platform/signals.js';
import { elapsed, sleep, toMinute } from '../platform/time.js';
import { createEventScanner } from '../scan/event.js';
import { NO_MACHINE } from '../scan/machine.js';
import { REQUEST_LOCK, type Store } from '../store/folder.js';
import { remember } from '../store/history.js';
import { type Losses, readLedger, tally } from '../store/ledger.js';
import { lineKey, toLine } from '../store/line.js';
import { closeOpenFile, evict, gatherNewest, readEvents, segmentsOf } from '../store/queue.js';
import { nextPause, remainingMs } from './backoff.js';

export { send };

/** How often consent is looked at during a request. `off` waits about this long. */
const WATCH_MS = 25;
/** With the last request, this stays within the life of the request lock. */
const ROUND_MS = 30_000;
const MAX_REMEMBERED = 4096;
/** The errors after which a batch may well have arrived. */
const UNANSWERED: unknown[] = ['NO_ANSWER_YET', 'ETIMEDOUT'];

/** Whose queue is delivered, and where to. */
export interface Job {
  readonly store: Store;
  readonly route: Route;
  readonly seal: string;
  /** True if a switch has turned telemetry off since the events were captured. */
  isSwitchedOff(): boolean;
}

/** What bounds one pass over the queue. With `eager`, only a pause that the server asked for is kept. */
export type Round = Omit<Limits, 'mayStart'> & { readonly eager?: boolean };

/** What a pass achieved. `waitMs` is above 0 if the next must wait. */
export interface Drained {
  readonly sent: number;
  readonly waitMs: number;
}

/** Delivers a queue. */
export interface Drainer {
  /** False once the user has said no, purged, or set a switch. */
  isAllowed(): boolean;
  /** One pass over what is queued now. */
  drain(round: Round): Promise<Drained>;
}

/** Creates the part of a sender that works through the queue, in the host or in the detached process. */
export function createDrainer({ store, route, seal, isSwitchedOff }: Job): Drainer {
  const key = lineKey(seal, route.origin);
  // The checksum vouches for the scan against this machine's names; the other rules are applied again.
  const scan = createEventScanner(NO_MACHINE);
  /** An event can be written twice when its file is renamed during the write. */
  const answered = new Set<string>();
  const isAllowed = (): boolean => stillAgreed(store, route.origin, seal) && !isSwitchedOff();

  /** Changes state only while it is still ours: `off` or `purge` may have come during the request. */
  function commit(change: () => void): void {
    const isOurs = (): boolean => stillAgreed(store, route.origin, seal);
    if (isOurs()) store.locked(() => isOurs() && change());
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
    const { agreed } = readRecord(store);
    const { events, damaged, expired } = readEvents(store, [segment], key, Date.now());
    const fresh = events.filter((event) => !answered.has(event.uuid));
    const clean = fresh.filter((event) => !scan(event, own(agreed, event.event) ?? {}));
    const losses = { damaged, evicted: expired, rejected: fresh.length - clean.length };
    if (clean.length === 0 || Object.values(losses).some(Boolean)) {
      commit(() => store.stat(segment) && keep(segment, clean, losses, 0));
    }
    return clean;
  }

  async function sendSegment(segment: string, limits: Limits, isOver: () => boolean): Promise<Drained> {
    let waiting = load(segment);
    let size = waiting.length;
    let total = 0;
    while (waiting.length > 0 && !isOver()) {
      const batch = waiting.slice(0, size);
      const before = readLedger(store).pause;
      const fail = (error: string, askedMs = 0): number => {
        const pause = nextPause(before, askedMs, Date.now(), Math.random());
        commit(() => tally(store, {}, { pause, last: { at: toMinute(Date.now()), sent: 0, error } }));
        return Math.max(1, remainingMs(pause, Date.now(), false));
      };
      // An inline host may be gone before the answer comes, and its next run must not wait all over again.
      if (limits.letGo) fail('NO_ANSWER_YET');
      const verdict = await send(route, batch, limits);
      if (verdict.kind === 'retry') return { sent: total, waitMs: fail(verdict.error, verdict.askedMs) };
      if (verdict.kind === 'too_large' && batch.length > 1) {
        size = Math.ceil(batch.length / 2);
        continue;
      }
      const refused = verdict.kind === 'accepted' ? Math.min(verdict.refused, batch.length) : batch.length;
      const sent = batch.length - refused;
      const error = verdict.error ?? (refused ? 'PARTLY_REFUSED' : null);
      waiting = waiting.slice(batch.length);
      total += sent;
      for (const { uuid } of batch) answered.add(uuid);
      for (const uuid of answered) if (answered.size <= MAX_REMEMBERED || !answered.delete(uuid)) break;
      commit(() => {
        if (verdict.kind === 'accepted')
          remember(
            store,
            batch.map((event) => wireOf(route, event)),
          );
        tally(store, { refused }, { pause: undefined, last: { at: toMinute(Date.now()), sent, error } });
        keep(segment, waiting, {}, batch.length);
      });
    }
    return { sent: total, waitMs: 0 };
  }

  async function work(round: Round, limits: Limits): Promise<Drained> {
    const start = elapsed();
    const isOver = (): boolean =>
      limits.signal.aborted || !!round.letGo?.aborted || elapsed() - start > ROUND_MS || !isAllowed();
    commit(() => evict(store, Date.now()));
    const { pause, last } = readLedger(store);
    let waitMs = remainingMs(pause, Date.now(), round.eager ?? false);
    let sent = 0;
    // A host may never stay long enough to hear a slow server. The oldest batch would then go again and again
    // and no other would arrive, so after a missing answer the newest goes first.
    let first: string | undefined;
    if (round.hosted && waitMs === 0 && UNANSWERED.includes(last?.error)) {
      commit(() => {
        first = attempt(() => gatherNewest(store, Date.now()));
      });
    }
    // The open file is closed last, and once: a failing server then leaves no litter of small segments.
    for (let closed = false; waitMs === 0 && !isOver(); ) {
      const segment = first ?? segmentsOf(store)[0];
      first = undefined;
      if (segment) {
        const result = await sendSegment(segment, limits, isOver);
        sent += result.sent;
        waitMs = result.waitMs;
      } else if (!closed && closeOpenFile(store, Date.now())) closed = true;
      else break;
    }
    return { sent, waitMs };
  }

  async function drain(round: Round): Promise<Drained> {
    const { signal, abort, unlink } = linkedTo(round.signal);
    const watch = setInterval(() => isAllowed() || abort(), WATCH_MS).unref();
    let lease: Lease | undefined;
    try {
      while (!signal.aborted && !round.letGo?.aborted && isAllowed()) {
        lease = tryLock(store, REQUEST_LOCK);
        if (lease) return await work(round, { ...round, signal, mayStart: isAllowed });
        await sleep(WATCH_MS);
      }
      return { sent: 0, waitMs: 0 };
    } finally {
      clearInterval(watch);
      unlink();
      lease?.release();
    }
  }

  return { isAllowed, drain };
}
