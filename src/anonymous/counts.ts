// The files that hold anonymous mode's counts, format version 1. Processes append to a log without a lock. From time to
// time one process takes the state lock and merges ("folds") the log into the totals file.
import type { TelemetryEvent } from '../declaration/spec.js';
import { addCells, type Counts, capturesIn, type SummaryCell, sumOf } from '../declaration/summary/cells.js';
import { attempt, codedError } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { ensure } from '../platform/maps.js';
import { DATA, type Store } from '../store/folder.js';
import { LOCAL_IDENTITY, readIdentity } from '../store/identity.js';
import { updateLedger } from '../store/ledger.js';
import { readLines } from '../store/line.js';
import type { Calendar, Every } from './periods.js';

const TOTALS_FILE = `${DATA}/counts.json`;
/** A corrupt totals file is renamed to this, and kept until the next summary so that `status` can report the loss. */
export const DAMAGED_FILE: string = `${DATA}/counts.damaged.json`;
const LOG_FILE = `${DATA}/counts.jsonl`;
/**
 * The count log's name while it is being merged into the totals. If a killed process left this file, it is merged
 * first.
 */
const FOLDING_FILE = `${DATA}/counts.folding.jsonl`;
const LOG_BYTES = 64 * 1024;
const REMEMBERED_WRITERS = 512;

/** The contents of `counts.json`: the current period's counts, and bookkeeping about earlier periods. */
export interface Totals extends Calendar {
  readonly firstUse: number;
  /** The current period's counts, by version of the tool. */
  readonly releases: Readonly<Record<string, Counts>>;
  /** Counts written by askfirst 0.1, which did not separate them by version of the tool. */
  readonly counts: Counts;
  /** For counts written by askfirst 0.1, how many events each version of the tool contributed. */
  readonly versions?: Readonly<Record<string, number>>;
  /**
   * The latest versions of the tool that have run on this install, so that a version's first run is reported only once.
   */
  readonly haveRun?: readonly string[];
  /**
   * The start of the last UTC day on which a new version's first run was queued for sending. At most one is queued a
   * day.
   */
  readonly firstRunDay?: number;
  /**
   * For each recent writing process, the number of its last log line that was merged. This makes merging idempotent.
   */
  readonly folded: readonly (readonly [writer: string, number: number])[];
  /** Summaries that are built and saved here, but may not have reached the queue yet. */
  readonly unqueued: readonly TelemetryEvent[];
}

/** Returns totals with no counts and no summarised periods. */
export function emptyTotals(since: number, firstUse: number): Totals {
  return { since, firstUse, releases: {}, counts: {}, summarised: [], folded: [], unqueued: [] };
}

/** Returns a new install's totals. The install's age is measured from the consent decision at `decidedAt`. */
export function firstTotals(every: Every, decidedAt: string | undefined, now: number): Totals {
  return { ...emptyTotals(now, Math.min(now, Date.parse(decidedAt ?? '') || Infinity)), every };
}

/**
 * Reads the totals file. Returns `undefined` if it is missing or corrupt. Throws if it cannot be read or has a newer
 * format, so that it is not overwritten.
 */
export function readTotals(files: Files): Totals | undefined {
  // askfirst 0.1 stored no `releases`, and had one summary as `pending` in place of `unqueued`.
  const { pending, releases = {}, unqueued = [], ...stored } = parseObject(files.read(TOTALS_FILE)) ?? {};
  if (Number(stored.version) > 1) throw codedError('NEWER_FORMAT');
  const arePairs = (list: unknown): boolean => Array.isArray(list) && list.every(Array.isArray);
  const isValid =
    [stored.since, stored.firstUse].every(Number.isFinite) &&
    [stored.summarised, stored.folded].every(arePairs) &&
    isObject(releases) &&
    [stored.counts, ...Object.values(releases)].every(isObject) &&
    Array.isArray(stored.haveRun ?? []);
  if (!isValid || !Array.isArray(unqueued)) return undefined;
  return { ...stored, releases, unqueued: [pending, ...unqueued].filter(isObject) } as unknown as Totals;
}

/** Returns the sum of the counts of all versions of the tool. */
export function allCounts({ counts, releases }: Totals): Counts {
  return sumOf([counts, ...Object.values(releases)]);
}

/** Writes the totals file. The caller holds the state lock. */
export function writeTotals(files: Files, totals: Totals): void {
  files.write(TOTALS_FILE, JSON.stringify({ ...totals, version: 1 }));
}

/**
 * Returns the tag for each line of the count log: a prefix of a random key that every opt-out discards. Lines with
 * another tag are ignored, so no count survives `telemetry off`.
 */
const keyTagOf = (queueKey: string): string => queueKey.slice(0, 8);

const logLines = (files: Files): string[] => [FOLDING_FILE, LOG_FILE].flatMap((name) => readLines(files, name));

/** The totals after merging the count log, and how many log lines were corrupt or predate an opt-out or purge. */
export interface Folded {
  readonly totals: Totals;
  readonly damaged: number;
}

function addLines(before: Totals, lines: readonly string[], queueKey: string): Folded {
  const counts = { ...before.counts };
  const releases = new Map(Object.entries(before.releases).map(([release, its]) => [release, { ...its }]));
  const versions = new Map(Object.entries(before.versions ?? {}));
  const folded = new Map(before.folded);
  const writers = new Set<string>();
  let damaged = 0;
  for (const line of lines) {
    const { v, key, writer, n, app, cells } = parseObject(line) ?? {};
    if (key !== keyTagOf(queueKey) || typeof writer !== 'string' || !Array.isArray(cells)) {
      damaged++;
      continue;
    }
    writers.add(writer);
    const last = folded.get(writer) ?? 0;
    folded.delete(writer);
    folded.set(writer, Math.max(last, asCount(n)));
    if (asCount(n) <= last) continue;
    addCells(v === 1 ? counts : ensure(releases, String(app), () => ({})), cells);
    if (v === 1 && typeof app === 'string') versions.set(app, asCount(versions.get(app)) + 1);
  }
  const latest = [...folded].slice(-Math.max(REMEMBERED_WRITERS, writers.size));
  const added = { releases: Object.fromEntries(releases), counts, versions: Object.fromEntries(versions) };
  return { totals: { ...before, ...added, folded: latest }, damaged };
}

/** Returns `totals` plus the counts that are still in the log. Writes nothing. */
export function totalsSoFar(files: Files, totals: Totals, queueKey: string): Folded {
  return addLines(totals, logLines(files), queueKey);
}

/** Merges the count log into the totals file, and returns the new totals. The caller holds the state lock. */
export function foldLines(store: Store, before: Totals, queueKey: string): Totals {
  let current = before;
  function foldOne(): void {
    const { totals, damaged } = addLines(current, readLines(store, FOLDING_FILE), queueKey);
    writeTotals(store, totals);
    if (damaged > 0) updateLedger(store, { damaged });
    store.remove(FOLDING_FILE);
    current = totals;
  }
  if (store.stat(FOLDING_FILE)) foldOne();
  if (store.rename(LOG_FILE, FOLDING_FILE)) foldOne();
  return current;
}

/**
 * Returns the name of a corrupt totals file, whether still in place or already renamed, or `undefined` if none exists.
 */
export function damagedTotals(files: Files): string | undefined {
  if (files.stat(TOTALS_FILE) && !readTotals(files)) return TOTALS_FILE;
  return files.stat(DAMAGED_FILE) ? DAMAGED_FILE : undefined;
}

/**
 * Renames a corrupt totals file, and deletes the count log too, because only the totals said which period the log
 * belongs to. The caller holds the state lock.
 */
export function setDamagedTotalsAside(store: Store): void {
  if (damagedTotals(store) !== TOTALS_FILE) return;
  updateLedger(store, { damaged: logLines(store).length });
  for (const name of [FOLDING_FILE, LOG_FILE]) store.remove(name);
  store.rename(TOTALS_FILE, DAMAGED_FILE);
}

/**
 * Deletes all counts and unqueued summaries, and returns how many events and summaries were lost. The lists of
 * summarised periods and of releases that have run are kept. The caller holds the state lock.
 */
export function deleteCounts(store: Store, now: number): number {
  setDamagedTotalsAside(store);
  const totals = readTotals(store);
  const logged = logLines(store).length;
  if (totals) {
    const { firstUse, summarised, haveRun, firstRunDay } = totals;
    writeTotals(store, { ...emptyTotals(now, firstUse), summarised, haveRun, firstRunDay });
  }
  for (const name of [FOLDING_FILE, LOG_FILE]) store.remove(name);
  return logged + (totals ? capturesIn(allCounts(totals)) + totals.unqueued.length : 0);
}

/**
 * Returns a function that increments the given counters for version `app` of the tool, by appending to the count log.
 * Once that function returns, the count survives a kill. It throws if the write fails.
 */
export function createCountWriter(
  store: Store,
): (cells: readonly SummaryCell[], queueKey: string, app: string) => void {
  const writer = nameToken();
  let n = 0;
  return (cells, queueKey, app) => {
    const line = JSON.stringify({ v: 2, key: keyTagOf(queueKey), writer, n: ++n, app, cells });
    const size = store.append(LOG_FILE, `\n${line}\n`);
    if (size < LOG_BYTES) return;
    function foldIfStillFull(): void {
      if ((store.stat(LOG_FILE)?.size ?? 0) < LOG_BYTES) return;
      const totals = readTotals(store);
      // A changed `queueKey` means that the data was deleted meanwhile. Merging then would discard newer log lines as
      // damaged.
      if (totals && (readIdentity(store) ?? LOCAL_IDENTITY).queueKey === queueKey) foldLines(store, totals, queueKey);
    }
    // A process that holds the lock is probably merging the log already, so wait longer only if the log is very large.
    attempt(() => store.locked(foldIfStillFull, size < 8 * LOG_BYTES ? 1 : 200));
  };
}
