// The counts on disk, format version 1. Hosts append to a log without a lock. From time to time one of them, under
// the lock, folds the log into the totals.
import type { TelemetryEvent } from '../declaration/spec.js';
import { addCells, type Counts, capturesIn, type SummaryCell, sumOf } from '../declaration/summary/cells.js';
import { attempt, failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { ensure } from '../platform/maps.js';
import { DATA, type Store } from '../store/folder.js';
import { LOCAL_IDENTITY, readIdentity } from '../store/identity.js';
import { tally } from '../store/ledger.js';
import { readLines } from '../store/line.js';
import type { Calendar, Every } from './periods.js';

const TOTALS_FILE = `${DATA}/counts.json`;
/** Totals that could not be read. It stays until the next summary, so that `status` can tell of the loss. */
export const DAMAGED_FILE: string = `${DATA}/counts.damaged.json`;
const LOG_FILE = `${DATA}/counts.jsonl`;
/** The log while it is being folded. One that a kill left behind is folded first. */
const FOLDING_FILE = `${DATA}/counts.folding.jsonl`;
const LOG_BYTES = 64 * 1024;
const REMEMBERED_WRITERS = 512;

/** The counts of the open period, and what must be known of earlier ones. */
export interface Totals extends Calendar {
  readonly firstUse: number;
  /** The counts of each release of the host. */
  readonly releases: Readonly<Record<string, Counts>>;
  /** What askfirst 0.1 counted, for all releases of the host together. */
  readonly counts: Counts;
  /** How many of the captures in `counts` each release made. */
  readonly versions?: Readonly<Record<string, number>>;
  /** The latest releases that have had their first run, whether or not it was sent. */
  readonly haveRun?: readonly string[];
  /** The start of the last UTC day on which a first run was queued. */
  readonly firstRunDay?: number;
  /** For the latest writers, the number of the last line that was added. No line is added twice. */
  readonly folded: readonly (readonly [writer: string, number: number])[];
  /** Summaries and first runs that are made, and may not be in the queue yet. */
  readonly unqueued: readonly TelemetryEvent[];
}

/** Totals in which nothing is counted and no period is closed. */
export function emptyTotals(since: number, firstUse: number): Totals {
  return { since, firstUse, releases: {}, counts: {}, summarised: [], folded: [], unqueued: [] };
}

/** The totals before anything is counted. The install's age runs from its decision, at `decidedAt`. */
export function firstTotals(every: Every, decidedAt: string | undefined, now: number): Totals {
  return { ...emptyTotals(now, Math.min(now, Date.parse(decidedAt ?? '') || Infinity)), every };
}

/** The stored totals; `undefined` if missing or corrupt. Throws if they must not be replaced. */
export function readTotals(files: Files): Totals | undefined {
  // askfirst 0.1 stored no `releases`, and had one summary as `pending` in place of `unqueued`.
  const { pending, releases = {}, unqueued = [], ...stored } = parseObject(files.read(TOTALS_FILE)) ?? {};
  if (Number(stored.version) > 1) throw failure('NEWER_FORMAT');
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

/** The counts of all releases together. */
export function allCounts({ counts, releases }: Totals): Counts {
  return sumOf([counts, ...Object.values(releases)]);
}

/** Stores the totals. The caller holds the state lock. */
export function writeTotals(files: Files, totals: Totals): void {
  files.write(TOTALS_FILE, JSON.stringify({ ...totals, version: 1 }));
}

/** A line counts only under the queue key that it was written under, so none outlives an `off`. */
const markOf = (queueKey: string): string => queueKey.slice(0, 8);

const logLines = (files: Files): string[] => [FOLDING_FILE, LOG_FILE].flatMap((name) => readLines(files, name));

/** Totals with the lines of a log in them, and how many of those were torn or under another key. */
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
    if (key !== markOf(queueKey) || typeof writer !== 'string' || !Array.isArray(cells)) {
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

/** `totals` with all that is in the log. Writes nothing. */
export function totalsSoFar(files: Files, totals: Totals, queueKey: string): Folded {
  return addLines(totals, logLines(files), queueKey);
}

/** Moves the log into the stored totals, and gives them. The caller holds the state lock. */
export function foldLines(store: Store, before: Totals, queueKey: string): Totals {
  let current = before;
  function foldOne(): void {
    const { totals, damaged } = addLines(current, readLines(store, FOLDING_FILE), queueKey);
    writeTotals(store, totals);
    if (damaged > 0) tally(store, { damaged });
    store.remove(FOLDING_FILE);
    current = totals;
  }
  if (store.stat(FOLDING_FILE)) foldOne();
  if (store.rename(LOG_FILE, FOLDING_FILE)) foldOne();
  return current;
}

/** The name of a file of totals that is or was damaged, if there is one. */
export function damagedTotals(files: Files): string | undefined {
  if (files.stat(TOTALS_FILE) && !readTotals(files)) return TOTALS_FILE;
  return files.stat(DAMAGED_FILE) ? DAMAGED_FILE : undefined;
}

/** Sets corrupt totals aside. The log goes too, since only they knew its period. The caller holds the state lock. */
export function setDamagedTotalsAside(store: Store): void {
  if (damagedTotals(store) !== TOTALS_FILE) return;
  tally(store, { damaged: logLines(store).length });
  for (const name of [FOLDING_FILE, LOG_FILE]) store.remove(name);
  store.rename(TOTALS_FILE, DAMAGED_FILE);
}

/**
 * Deletes all counts and unqueued summaries, and gives how many captures and summaries that were. Which periods are
 * closed, and which releases have run, is kept. The caller holds the state lock.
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
 * A function that adds 1 to each of some cells, for the version `app` of the host. Once it returns, a kill cannot lose
 * that. Throws if unstored.
 */
export function createCountWriter(
  store: Store,
): (cells: readonly SummaryCell[], queueKey: string, app: string) => void {
  const writer = nameToken();
  let n = 0;
  return (cells, queueKey, app) => {
    const line = JSON.stringify({ v: 2, key: markOf(queueKey), writer, n: ++n, app, cells });
    const size = store.append(LOG_FILE, `\n${line}\n`);
    if (size < LOG_BYTES) return;
    function foldIfStillFull(): void {
      if ((store.stat(LOG_FILE)?.size ?? 0) < LOG_BYTES) return;
      const totals = readTotals(store);
      // The key may have been replaced since, and the newer lines are not damaged.
      if (totals && (readIdentity(store) ?? LOCAL_IDENTITY).queueKey === queueKey) foldLines(store, totals, queueKey);
    }
    // If another host holds the lock it is probably folding, and is waited for only if the log outruns it.
    attempt(() => store.locked(foldIfStillFull, size < 8 * LOG_BYTES ? 1 : 200));
  };
}
