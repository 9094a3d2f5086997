// Anonymous mode: each event increments counts on disk. When a day or week ends, its counts become one summary for each
// version of the tool. The counts of a new version's first run are also sent straight away.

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
import type { ClosingContext, closeFirstRun, closePeriod } from './closing.js';
import {
  createCountWriter,
  firstTotals,
  readTotals,
  setDamagedTotalsAside,
  type Totals,
  writeTotals,
} from './counts.js';
import { endsRun, openRun } from './first-runs.js';
import { adjustForClock, openPeriod } from './periods.js';
import { recipeOf } from './recipe.js';
import type { Randomness } from './summarisers.js';

/** Counts the tool's events on disk in anonymous mode, and queues the summaries. */
export interface SummaryCounter {
  /** Counts an event that has passed the scanner. Throws if the count could not be stored. */
  add(spec: EventSpec, properties: JsonObject, queueKey: string): void;
  /**
   * Counts an event left by a killed run of `version` of the tool. It is added to the week or day whose counts are on
   * disk, even if that has ended.
   */
  addEarlier(spec: EventSpec, properties: JsonObject, queueKey: string, version: string): void;
  /** Ends the current run as a process exit would, for a tool that declares no `commands`. Never throws. */
  endRun(): void;
  /** Queues the summaries of the stored period if that period has ended. Never throws. */
  catchUp(): void;
  /**
   * Queues the current period's summaries before the period ends, for `telemetry send`. Later counts go to the next
   * period. Throws if the summaries could not be stored.
   */
  closeEarly(queueKey: string): void;
}

/** The engine components that anonymous counting depends on. */
export interface CountingParts {
  readonly store: Store;
  readonly gate: Gate;
  readonly identities: Identities;
  readonly scan: EventScanner;
  /** Returns what the user's consent allows to be collected right now, or `undefined` if telemetry is off. */
  permit(): Permit | undefined;
  readonly closePeriod: typeof closePeriod;
  readonly closeFirstRun: typeof closeFirstRun;
  /** Scans and queues a summary. Returns false if telemetry is off, so that the caller retries later. */
  queueSummary(summary: TelemetryEvent): boolean;
}

/** The clock, randomness and process information that anonymous counting needs. Tests replace them. */
export interface CountingEffects extends Randomness {
  readonly processEnd: ProcessEnd;
  now(): number;
  /** Returns true in a container that exits when the tool does, as under `docker run acme`. */
  containerExitsWithHost(): boolean;
}

/** Creates the event counter for anonymous mode. Returns `undefined` if the tool sends single events. */
export function createSummaryCounter(
  declaration: Declaration,
  { store, gate, identities, scan, permit: currentPermit, queueSummary, closePeriod, closeFirstRun }: CountingParts,
  effects: CountingEffects,
): SummaryCounter | undefined {
  const recipe = recipeOf(declaration);
  if (!recipe) return undefined;
  const { every, version, epsilon } = recipe;
  const { now } = effects;
  const write = createCountWriter(store);
  const run = openRun(recipe.catalog, effects.processEnd, (counts, queueKey) => endFirstRun(version, counts, queueKey));
  /** True once this release of the tool is known to have completed its first run on this install. */
  let hasRun = false;
  /** A time range in which no summary can become due, cached so that each event need not read the totals file. */
  let nothingDue: { queueKey: string; from: number; until: number } | undefined;

  const hasEnded = (totals: Totals): boolean => now() >= openPeriod(totals, every)[1];

  function isUpToDate(totals: Totals): boolean {
    return totals.unqueued.length === 0 && !hasEnded(totals) && adjustForClock(totals, every, now()) === totals;
  }

  /**
   * Queues the summaries that were built and saved in `totals.unqueued`. They are saved first so that after a kill the
   * same summaries are queued, and not ones with new random sampling or noise.
   */
  function queueUnqueued(totals: Totals): Totals {
    if (totals.unqueued.length === 0 || !totals.unqueued.every(queueSummary)) return totals;
    const done = { ...totals, unqueued: [] };
    writeTotals(store, done);
    return done;
  }

  const hasBegun = (totals: Totals): boolean => now() >= openPeriod(totals, every)[0];
  const newTotals = (): Totals => firstTotals(every, gate.look(false).stored.record.at, now());

  /**
   * Returns the dependencies for summarising counts. Returns `undefined` if consent was withdrawn, or if the counts
   * were deleted meanwhile, which a changed `queueKey` shows.
   */
  const closingUnder = (queueKey: string): ClosingContext | undefined => {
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
    const totals = adjustForClock(stored ?? newTotals(), every, now());
    if (isDue(totals)) return queueUnqueued(closePeriod(closing, totals));
    if (totals !== stored) writeTotals(store, totals);
    return totals;
  }

  /**
   * Queues a summary of a finished run if it was the first run of that version of the tool. The state lock ensures that
   * only one of several concurrent runs counts as the first.
   */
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

  /**
   * Ends the stored period and starts the next if that is due. A missing totals file is created only when an event is
   * being counted (`isCounting`).
   */
  function checkPeriod(queueKey: string, isCounting: boolean): void {
    const time = now();
    if (nothingDue?.queueKey === queueKey && time >= nothingDue.from && time < nothingDue.until) return;
    let totals = readTotals(store);
    if (!totals && !isCounting) return;
    if (!totals || !isUpToDate(totals)) totals = store.locked(() => bringUpToDate(queueKey));
    hasRun = totals?.haveRun?.includes(version) ?? false;
    // Never cache in local-only mode, which stores events and sends none. The cache notices deleted data by a changed
    // `queueKey`, and in that mode the key never changes.
    const willStay = totals?.unqueued.length === 0 && totals.behind === undefined && !currentPermit()?.local;
    nothingDue = totals && willStay ? { queueKey, from: time, until: openPeriod(totals, every)[1] } : undefined;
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
      nothingDue = undefined;
      if (readTotals(store)) store.locked(() => bringUpToDate(queueKey, hasBegun));
    },
  };
}
