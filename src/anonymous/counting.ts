// Anonymous mode: events add to counts on disk. Each period that had any becomes a summary for each release, and the
// first run of a release is sent at once.

import type { Permit } from '../consent/coverage.js';
import type { Gate } from '../consent/gate.js';
import type { Declaration } from '../declaration/declaration.js';
import type { EventSpec, TelemetryEvent } from '../declaration/spec.js';
import { type Counts, cellsOf, countsOfOne } from '../declaration/summary/cells.js';
import { attempt } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import type { ProcessEnd } from '../platform/process-end.js';
import type { EventScanner } from '../scan/event.js';
import type { Store } from '../store/folder.js';
import type { Identities } from '../store/identity.js';
import type { Closing, closeFirstRun, closePeriod } from './closing.js';
import {
  createCountWriter,
  firstTotals,
  readTotals,
  setDamagedTotalsAside,
  type Totals,
  writeTotals,
} from './counts.js';
import { endsRun, openRun } from './first-runs.js';
import { followClock, openPeriod } from './periods.js';
import { recipeOf } from './recipe.js';
import type { Randomness } from './summarisers.js';

/** The counts of one host. */
export interface Counting {
  /** Adds a scanned event. Throws if it could not be stored. */
  add(spec: EventSpec, properties: JsonObject, queueKey: string): void;
  /** Adds an event of an earlier run, by `version` of the host, to the open period even if that has ended. */
  addEarlier(spec: EventSpec, properties: JsonObject, queueKey: string, version: string): void;
  /** Ends the run of a host that declares no `commands`, as the end of its process would. Never throws. */
  endRun(): void;
  /** Queues the summaries of a period that has ended. Never throws. */
  catchUp(): void;
  /** Queues the summaries of the open period even if it is still running. Later counts go to the next. Throws if unstored. */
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
  readonly closeFirstRun: typeof closeFirstRun;
  /** Takes a summary the rest of an event's way. False if it must be offered again. */
  queueSummary(summary: TelemetryEvent): boolean;
}

/** What counting reads from outside. */
export interface CountingEffects extends Randomness {
  readonly processEnd: ProcessEnd;
  now(): number;
  /** True in a container that ends when the host does. */
  containerExitsWithHost(): boolean;
}

/** Creates the counts; `undefined` unless the host is anonymous. */
export function createCounting(
  declaration: Declaration,
  { store, gate, identities, scan, permit: currentPermit, queueSummary, closePeriod, closeFirstRun }: CountingParts,
  effects: CountingEffects,
): Counting | undefined {
  const recipe = recipeOf(declaration);
  if (!recipe) return undefined;
  const { every, version, epsilon } = recipe;
  const { now } = effects;
  const write = createCountWriter(store);
  const run = openRun(recipe.catalog, effects.processEnd, (counts, queueKey) => endFirstRun(version, counts, queueKey));
  /** True once this release is known to have had its first run. */
  let hasRun = false;
  /** When nothing can be due, as far as this process has seen. */
  let quiet: { queueKey: string; from: number; until: number } | undefined;

  const hasEnded = (totals: Totals): boolean => now() >= openPeriod(totals, every)[1];

  function isUpToDate(totals: Totals): boolean {
    return totals.unqueued.length === 0 && !hasEnded(totals) && followClock(totals, every, now()) === totals;
  }

  /** Summaries are stored before they are queued. After a kill the same ones are queued, with no new draws. */
  function queueUnqueued(totals: Totals): Totals {
    if (totals.unqueued.length === 0 || !totals.unqueued.every(queueSummary)) return totals;
    const done = { ...totals, unqueued: [] };
    writeTotals(store, done);
    return done;
  }

  const hasBegun = (totals: Totals): boolean => now() >= openPeriod(totals, every)[0];
  const newTotals = (): Totals => firstTotals(every, gate.look(false).stored.record.at, now());

  /** What closing needs; `undefined` if what was counted under `queueKey` may no longer leave. */
  const closingUnder = (queueKey: string): Closing | undefined => {
    const permit = currentPermit();
    if (!permit || identities.storedKey(permit) !== queueKey) return undefined;
    return { recipe, store, scan, permit, queueKey, now: now(), randomness: effects };
  };

  function bringUpToDate(queueKey: string, isDue = hasEnded): Totals | undefined {
    const closing = closingUnder(queueKey);
    if (!closing) return undefined;
    setDamagedTotalsAside(store);
    const found = readTotals(store);
    const stored = found && queueUnqueued(found);
    if (stored?.unqueued.length) return stored;
    const totals = followClock(stored ?? newTotals(), every, now());
    if (isDue(totals)) return queueUnqueued(closePeriod(closing, totals));
    if (totals !== stored) writeTotals(store, totals);
    return totals;
  }

  /** Queues a run that has ended if it was the first of its release. Of several at once, the lock lets one be that. */
  function endFirstRun(release: string, counts: Counts, queueKey: string): void {
    function closeIfFirst(): void {
      const closing = closingUnder(queueKey);
      if (!closing) return;
      setDamagedTotalsAside(store);
      const totals = readTotals(store) ?? newTotals();
      if (release === version) hasRun = true;
      if (totals.haveRun?.includes(release)) return;
      const isInThrowawayContainer = effects.containerExitsWithHost();
      queueUnqueued(closeFirstRun(closing, totals, { release, counts, isInThrowawayContainer }));
    }
    attempt(() => store.locked(closeIfFirst));
  }

  /** Sees to it that the open period is the right one. Only a new count makes totals where there are none. */
  function checkPeriod(queueKey: string, isCounting: boolean): void {
    const time = now();
    if (quiet?.queueKey === queueKey && time >= quiet.from && time < quiet.until) return;
    let totals = readTotals(store);
    if (!totals && !isCounting) return;
    if (!totals || !isUpToDate(totals)) totals = store.locked(() => bringUpToDate(queueKey));
    hasRun = totals?.haveRun?.includes(version) ?? false;
    // Under `local` the key is always the same, so it would not show a `purge`.
    const willStay = totals?.unqueued.length === 0 && totals.behind === undefined && !currentPermit()?.local;
    quiet = totals && willStay ? { queueKey, from: time, until: openPeriod(totals, every)[1] } : undefined;
  }

  return {
    add(spec, properties, queueKey) {
      attempt(() => checkPeriod(queueKey, true));
      const cells = cellsOf(spec, properties);
      write(cells, queueKey, version);
      if (!hasRun && epsilon === undefined) run.add(spec, cells, queueKey);
    },
    addEarlier(spec, properties, queueKey, release) {
      const cells = cellsOf(spec, properties);
      write(cells, queueKey, release);
      if (endsRun(spec) && epsilon === undefined) endFirstRun(release, countsOfOne(cells), queueKey);
    },
    endRun: run.endWithProcess,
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
