// Anonymous mode: events add to counts on disk, and each period that had any becomes one summary.
import type { Permit } from '../consent/coverage.js';
import type { Gate } from '../consent/gate.js';
import type { Scope } from '../consent/scope.js';
import { countsKey } from '../events/counted.js';
import { type EventSpec, PLACEHOLDER_ID, SUMMARY, type TelemetryEvent } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { toMinute } from '../platform/time.js';
import { type EventScanner, SUMMARY_RULES } from '../scan/event.js';
import {
  type Cell,
  capturesIn,
  createCountWriter,
  fold,
  readTotals,
  type Span,
  type Totals,
  totalsSoFar,
  writeTotals,
} from '../store/counts.js';
import type { Store } from '../store/folder.js';
import type { Identities } from '../store/identity.js';
import { tally } from '../store/ledger.js';
import type { Effects } from './effects.js';
import type { Settings } from './settings.js';
import { cellsOf, contextOf, countsOf, flipAtRandom, openPeriodAt, regrouped, roundAtRandom } from './summary.js';

/** More than a year of days. A clock would have to go back further to repeat a period. */
const REMEMBERED_PERIODS = 400;

/** The counts of one host. */
export interface Counting {
  /** Adds a scanned event. Throws if it could not be stored. */
  add(spec: EventSpec, properties: JsonObject, queueKey: string): void;
  /** Queues the summary of a period that has ended. Never throws. */
  catchUp(): void;
  /** The summary of the open period, exact, for display only. */
  soFar(agreed: Scope, queueKey: string | undefined): TelemetryEvent;
}

/** Creates the counts. `queue` takes a summary the rest of an event's way, and is false if it must be offered again. */
export function createCounting(
  { catalog, version, options }: Settings,
  { store, gate, identities, scan }: { store: Store; gate: Gate; identities: Identities; scan: EventScanner },
  { now, uuid, secureRandom }: Pick<Effects, 'now' | 'uuid' | 'secureRandom'>,
  queue: (summary: TelemetryEvent) => boolean,
): Counting {
  const { every = 'week', epsilon } = options.anonymous ?? {};
  const write = createCountWriter(store);
  const periodOf = ({ since, summarised }: Totals): Span => openPeriodAt(since, every, summarised);
  /** Until when nothing can be due, as far as this process has seen. */
  let quiet: { queueKey: string; from: number; until: number } | undefined;

  /** A declared value that the scanner stops is never counted. Noise must not set it, or the whole summary is lost. */
  function isClean([event, split, ...rest]: Cell): boolean {
    const properties = { counts: [countsKey(event, split), ...rest] as string[] };
    return !scan({ event: SUMMARY, uuid: '', timestamp: '', distinct_id: '', properties }, SUMMARY_RULES);
  }

  function blur(count: number, cell: Cell): number {
    if (epsilon === undefined) return roundAtRandom(count, secureRandom);
    return flipAtRandom(count, epsilon, secureRandom) && Number(isClean(cell));
  }

  function firstTotals(): Totals {
    const firstUse = Math.min(now(), Date.parse(gate.record().at ?? '') || Infinity);
    return { since: now(), firstUse, counts: {}, summarised: [], folded: [] };
  }

  function summaryOf(totals: Totals, counts: JsonObject, newId: () => string): TelemetryEvent {
    const period = periodOf(totals);
    const context = { ...contextOf(totals, period, every, version), os: process.platform };
    const properties = { ...context, counts, ...(epsilon !== undefined && { epsilon }) };
    return { event: SUMMARY, uuid: newId(), timestamp: toMinute(period[0]), distinct_id: newId(), properties };
  }

  /** True if the open period is the one that counts of this moment belong to. */
  const isCurrent = (totals: Totals): boolean => periodOf(totals)[0] === periodOf({ ...totals, since: now() })[0];

  /** Closes the open period if it has ended. If the clock went back instead, its counts move to the present. */
  function moveOn(before: Totals, permit: Permit, queueKey: string): Totals {
    if (now() < periodOf(before)[1]) return { ...before, since: now() };
    const totals = fold(store, before, queueKey);
    const next = { ...totals, since: now(), counts: {} };
    if (Object.keys(totals.counts).length === 0) return next;
    const counts = regrouped(catalog, permit.events, totals.counts);
    const evicted = capturesIn(totals.counts) - capturesIn(counts);
    if (evicted > 0) tally(store, { evicted });
    const pending = summaryOf(totals, countsOf(catalog, permit.events, counts, blur), uuid);
    return { ...next, pending, summarised: [...totals.summarised, periodOf(totals)].slice(-REMEMBERED_PERIODS) };
  }

  /** The summary is stored before it is queued. After a kill the same one is queued, with no new noise. */
  function queuePending(totals: Totals): Totals {
    if (!totals.pending || !queue(totals.pending)) return totals;
    const done = { ...totals, pending: undefined };
    writeTotals(store, done);
    return done;
  }

  function bringUpToDate(queueKey: string): Totals | undefined {
    const permit = gate.pass();
    if (!permit || identities.storedKey(permit) !== queueKey) return undefined;
    const stored = readTotals(store);
    const totals = stored ? queuePending(stored) : firstTotals();
    if (stored && (totals.pending || isCurrent(totals))) return totals;
    const next = moveOn(totals, permit, queueKey);
    writeTotals(store, next);
    return queuePending(next);
  }

  function look(queueKey: string, counting: boolean): void {
    const time = now();
    if (quiet?.queueKey === queueKey && time >= quiet.from && time < quiet.until) return;
    const stored = readTotals(store);
    if (!stored && !counting) return;
    const totals =
      stored && !stored.pending && isCurrent(stored) ? stored : store.locked(() => bringUpToDate(queueKey));
    // Under `local` the key is always the same, so it would not show a `purge`.
    if (totals && !totals.pending && !gate.pass()?.local) quiet = { queueKey, from: time, until: periodOf(totals)[1] };
  }

  return {
    add(spec, properties, queueKey) {
      attempt(() => look(queueKey, true));
      write(cellsOf(spec, properties), queueKey);
    },
    catchUp() {
      const permit = gate.pass();
      const queueKey = permit && identities.storedKey(permit);
      if (queueKey) attempt(() => look(queueKey, false));
    },
    soFar(agreed, queueKey) {
      const stored = attempt(() => readTotals(store)) ?? firstTotals();
      const totals = (queueKey && attempt(() => totalsSoFar(store, stored, queueKey))) || { ...stored, counts: {} };
      return summaryOf(
        totals,
        countsOf(catalog, agreed, regrouped(catalog, agreed, totals.counts), (count) => count),
        () => PLACEHOLDER_ID,
      );
    },
  };
}
