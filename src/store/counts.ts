// The counts of anonymous mode, format version 1. Hosts append to a log without a lock. From time to time one of
// them, under the lock, folds the log into the totals.
import type { TelemetryEvent } from '../events/spec.js';
import { attempt, failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { nameToken } from '../platform/lock.js';
import { DATA, type Store } from './folder.js';
import { readLines } from './line.js';

const TOTALS_FILE = `${DATA}/counts.json`;
const LOG_FILE = `${DATA}/counts.jsonl`;
/** The log while it is being folded. One that a kill left behind is folded first. */
const FOLDING_FILE = `${DATA}/counts.folding.jsonl`;
const LOG_BYTES = 64 * 1024;
const REMEMBERED_WRITERS = 512;

/** What is counted: an event, or one label of one of its fields. `split` is the value of its `by` field, if any. */
export type Cell = readonly [event: string, split: string | null, field?: string, label?: string];

/** The key of a cell in `Totals.counts`. */
export const keyOf = (cell: Cell): string => JSON.stringify(cell);

/** The cells of `counts`, each with its count. */
export function cellsIn(counts: Totals['counts']): [Cell, number][] {
  return Object.entries(counts).flatMap(([key, count]) => {
    const cell: unknown = attempt(() => JSON.parse(key));
    return Array.isArray(cell) ? [[cell as unknown as Cell, asCount(count)]] : [];
  });
}

/** How many captures `counts` holds. */
export function capturesIn(counts: Totals['counts']): number {
  return cellsIn(counts).reduce((sum, [[, , field], count]) => sum + (field === undefined ? count : 0), 0);
}

/** A span of time, from its first millisecond to the first one after it. */
export type Span = readonly [start: number, end: number];

/** The counts of the open period, and what must be known of earlier ones. */
export interface Totals {
  /** A moment in the open period. */
  readonly since: number;
  readonly firstUse: number;
  readonly counts: Readonly<Record<string, number>>;
  /** The latest periods that have had their summary. */
  readonly summarised: readonly Span[];
  /** For the latest writers, the number of the last line that is in `counts`. No line is added twice. */
  readonly folded: readonly (readonly [writer: string, number: number])[];
  /** A summary that is made, and may not be in the queue yet. */
  readonly pending?: TelemetryEvent;
}

/** The stored totals; `undefined` if missing or corrupt. Throws if they must not be replaced. */
export function readTotals(files: Files): Totals | undefined {
  const stored = parseObject(files.read(TOTALS_FILE)) ?? {};
  if (Number(stored.version) > 1) throw failure('NEWER_FORMAT');
  const arePairs = (list: unknown): boolean => Array.isArray(list) && list.every(Array.isArray);
  const valid = [stored.since, stored.firstUse].every(Number.isFinite) && isObject(stored.counts);
  return valid && arePairs(stored.summarised) && arePairs(stored.folded) ? (stored as unknown as Totals) : undefined;
}

/** Stores the totals. The caller holds the state lock. */
export function writeTotals(files: Files, totals: Totals): void {
  files.write(TOTALS_FILE, JSON.stringify({ ...totals, version: 1 }));
}

/** A line counts only under the queue key that it was written under, so none outlives an `off`. */
const markOf = (queueKey: string): string => queueKey.slice(0, 8);

function withLog(totals: Totals, lines: readonly string[], queueKey: string): Totals {
  const counts = { ...totals.counts };
  const folded = new Map(totals.folded);
  const writers = new Set<string>();
  for (const line of lines) {
    const { key, writer, n, cells } = parseObject(line) ?? {};
    if (key !== markOf(queueKey) || typeof writer !== 'string' || !Array.isArray(cells)) continue;
    writers.add(writer);
    const last = folded.get(writer) ?? 0;
    folded.delete(writer);
    folded.set(writer, Math.max(last, asCount(n)));
    if (asCount(n) > last) for (const cell of cells.map(keyOf)) counts[cell] = asCount(counts[cell]) + 1;
  }
  return { ...totals, counts, folded: [...folded].slice(-Math.max(REMEMBERED_WRITERS, writers.size)) };
}

/** `totals` with all that is in the log. Writes nothing. */
export function totalsSoFar(files: Files, totals: Totals, queueKey: string): Totals {
  return withLog(
    totals,
    [FOLDING_FILE, LOG_FILE].flatMap((name) => readLines(files, name)),
    queueKey,
  );
}

/** Moves the log into the stored totals, and gives them. The caller holds the state lock. */
export function fold(files: Files, before: Totals, queueKey: string): Totals {
  let totals = before;
  const foldOne = (): void => {
    totals = withLog(totals, readLines(files, FOLDING_FILE), queueKey);
    writeTotals(files, totals);
    files.remove(FOLDING_FILE);
  };
  if (files.stat(FOLDING_FILE)) foldOne();
  if (files.rename(LOG_FILE, FOLDING_FILE)) foldOne();
  return totals;
}

/** A function that adds 1 to each of some cells. Once it returns, a kill cannot lose that. Throws if unstored. */
export function createCountWriter(store: Store): (cells: readonly Cell[], queueKey: string) => void {
  const writer = nameToken();
  let n = 0;
  return (cells, queueKey) => {
    const line = JSON.stringify({ v: 1, key: markOf(queueKey), writer, n: ++n, cells });
    const size = store.append(LOG_FILE, `\n${line}\n`);
    if (size < LOG_BYTES) return;
    const foldIfStillFull = (): void => {
      const totals = (store.stat(LOG_FILE)?.size ?? 0) >= LOG_BYTES && readTotals(store);
      if (totals) fold(store, totals, queueKey);
    };
    // If another host holds the lock it is probably folding, and is waited for only if the log outruns it.
    attempt(() => store.locked(foldIfStillFull, size < 8 * LOG_BYTES ? 1 : 200));
  };
}
