// Anonymous mode: events add to counts on disk, and each period that had any becomes one summary.

import type { Permit } from '../consent/coverage.js';
import type { Gate } from '../consent/gate.js';
import type { Declaration } from '../declaration/declaration.js';
import type { EventSpec, TelemetryEvent } from '../declaration/spec.js';
import { cellsOf } from '../declaration/summary/cells.js';
import { attempt } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import type { RandomSource } from '../platform/random.js';
import type { EventScanner } from '../scan/event.js';
import type { Store } from '../store/folder.js';
import type { Identities } from '../store/identity.js';
import type { closePeriod } from './closing.js';
import {
  createCountWriter,
  firstTotals,
  readTotals,
  setDamagedTotalsAside,
  type Totals,
  writeTotals,
} from './counts.js';
import { followClock, openPeriod } from './periods.js';
import { recipeOf } from './recipe.js';

/** The counts of one host. */
export interface Counting {
  /** Adds a scanned event. Throws if it could not be stored. */
  add(spec: EventSpec, properties: JsonObject, queueKey: string): void;
  /** Adds an event of an earlier run, by `version` of the host, to the open period even if that has ended. */
  addEarlier(spec: EventSpec, properties: JsonObject, queueKey: string, version: string): void;
  /** Queues the summary of a period that has ended. Never throws. */
  catchUp(): void;
  /** The same, and then that of the period that is running. Later counts go to the next. Throws if unstored. */
  closeEarly(queueKey: string): void;
}

/** The parts of the engine that counting works with. */
export interface CountingParts {
  readonly store: Store;
  readonly gate: Gate;
  readonly identities: Identities;
  readonly scan: EventScanner;
  /** What may be collected and stored right now, if anything. */
  permit(): Permit | undefined;
  readonly closePeriod: typeof closePeriod;
  /** Takes a summary the rest of an event's way. False if it must be offered again. */
  queueSummary(summary: TelemetryEvent): boolean;
}

/** Creates the counts; `undefined` unless the host is anonymous. */
export function createCounting(
  declaration: Declaration,
  { store, gate, identities, scan, permit: currentPermit, queueSummary, closePeriod }: CountingParts,
  { now, uuid, secureRandom }: RandomSource & { now(): number },
): Counting | undefined {
  const recipe = recipeOf(declaration);
  if (!recipe) return undefined;
  const { every } = recipe;
  const write = createCountWriter(store);
  /** When nothing can be due, as far as this process has seen. */
  let quiet: { queueKey: string; from: number; until: number } | undefined;

  const hasEnded = (totals: Totals): boolean => now() >= openPeriod(totals, every)[1];

  function isUpToDate(totals: Totals): boolean {
    return !totals.pending && !hasEnded(totals) && followClock(totals, every, now()) === totals;
  }

  /** The summary is stored before it is queued. After a kill the same one is queued, with no new noise. */
  function queuePending(totals: Totals): Totals {
    if (!totals.pending || !queueSummary(totals.pending)) return totals;
    const done = { ...totals, pending: undefined };
    writeTotals(store, done);
    return done;
  }

  const hasBegun = (totals: Totals): boolean => now() >= openPeriod(totals, every)[0];

  const bringUpToDate = (queueKey: string, isDue = hasEnded): Totals | undefined => {
    const permit = currentPermit();
    if (!permit || identities.storedKey(permit) !== queueKey) return undefined;
    setDamagedTotalsAside(store);
    const found = readTotals(store);
    const stored = found && queuePending(found);
    if (stored?.pending) return stored;
    const totals = followClock(stored ?? firstTotals(every, gate.look(false).stored.record.at, now()), every, now());
    if (isDue(totals)) {
      const closing = { recipe, store, scan, permit, queueKey, now: now(), uuid, secureRandom };
      return queuePending(closePeriod(closing, totals));
    }
    if (totals !== stored) writeTotals(store, totals);
    return totals;
  };

  /** Sees to it that the open period is the right one. Only a new count makes totals where there are none. */
  function checkPeriod(queueKey: string, isCounting: boolean): void {
    const time = now();
    if (quiet?.queueKey === queueKey && time >= quiet.from && time < quiet.until) return;
    let totals = readTotals(store);
    if (!totals && !isCounting) return;
    if (!totals || !isUpToDate(totals)) totals = store.locked(() => bringUpToDate(queueKey));
    // Under `local` the key is always the same, so it would not show a `purge`.
    const willStay = totals && !totals.pending && totals.behind === undefined && !currentPermit()?.local;
    quiet = totals && willStay ? { queueKey, from: time, until: openPeriod(totals, every)[1] } : undefined;
  }

  return {
    add(spec, properties, queueKey) {
      attempt(() => checkPeriod(queueKey, true));
      write(cellsOf(spec, properties), queueKey, recipe.version);
    },
    addEarlier: (spec, properties, queueKey, version) => write(cellsOf(spec, properties), queueKey, version),
    catchUp() {
      const permit = currentPermit();
      const queueKey = permit && identities.storedKey(permit);
      if (queueKey) attempt(() => checkPeriod(queueKey, false));
    },
    closeEarly(queueKey) {
      quiet = undefined;
      if (readTotals(store)) store.locked(() => bringUpToDate(queueKey, hasBegun));
    },
  };
}
