// The one table. Events and summaries both become rows of (install, week, release), and every figure is a function of those.
import type { Cell, Dictionary, Entry, Trait } from './dictionary.js';
import { mondayOf, type Period, type Reporter, type Source } from './installs.js';
import type { Stratum } from './strata.js';

/** One cell that an event or summary has. The `amount` is a summary's count, or the milliseconds of an event's duration. */
export interface Value {
  readonly cell: Cell;
  readonly amount: number;
}

/** One event, or what a summary has under one of its keys. */
export interface Counts {
  readonly day: number | undefined;
  readonly release: Trait;
  /** The system, the runtime and the rest of what is known about the install. */
  readonly context: readonly Trait[];
  readonly entry: Entry;
  readonly stratum: Stratum;
  readonly values: readonly Value[];
}

/** All that one install reported with one release in one week. */
export interface Row {
  /** The same object in each of the install's rows of that week. */
  readonly reporter: Reporter;
  readonly release: Trait;
  readonly counts: Counts[];
}

const SOURCES: readonly Source[] = ['ids', 'week', 'day', 'by_hand'];
const NO_DAY = -100;
/** The places in a record. Pairs of a cell and its amount follow. */
const [PREVIOUS, SOURCE, DAY, RELEASE, CONTEXT, ENTRY, STRATUM, SIZE, VALUES] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

function firstDayOf(source: Source, { day }: Counts): number {
  return day === undefined ? NO_DAY : source === 'day' ? day : mondayOf(day);
}

function grown(numbers: Int32Array<ArrayBuffer>, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length * 2);
  larger.set(numbers);
  return larger;
}

/** Keeps the counts in typed arrays, since a million of them as objects would take a gigabyte. */
export class Table {
  /** Each install's records form a list from its newest back. Place 0 is unused, and ends a list. */
  private newest = new Int32Array(1024);
  private numbers = new Int32Array(1024);
  private amounts = new Float32Array(this.numbers.buffer);
  private end = 1;
  private readonly periods = new Map<number, Period>();
  private readonly dictionary: Dictionary;

  constructor(dictionary: Dictionary) {
    this.dictionary = dictionary;
  }

  add(install: number, source: Source, { day = NO_DAY, release, context, entry, stratum, values }: Counts): void {
    const start = this.end;
    this.end += VALUES + 2 * values.length;
    if (install >= this.newest.length) this.newest = grown(this.newest, install);
    if (this.end > this.numbers.length) {
      this.numbers = grown(this.numbers, this.end);
      this.amounts = new Float32Array(this.numbers.buffer);
    }
    const { numbers, amounts } = this;
    numbers[start + PREVIOUS] = this.newest[install] ?? 0;
    numbers[start + SOURCE] = SOURCES.indexOf(source);
    numbers[start + DAY] = day;
    numbers[start + RELEASE] = release.number;
    numbers[start + CONTEXT] = this.dictionary.numberOfContext(context);
    numbers[start + ENTRY] = entry.number;
    numbers[start + STRATUM] = stratum.number;
    numbers[start + SIZE] = values.length;
    let at = start + VALUES;
    for (const { cell, amount } of values) {
      numbers[at++] = cell.number;
      amounts[at++] = amount;
    }
    this.newest[install] = start;
  }

  /** Calls `visit` with the rows of each install, oldest first. */
  forEachInstall(visit: (rows: Row[]) => void): void {
    for (let install = 0; install < this.newest.length; install++) {
      const newest = this.newest[install];
      if (newest) visit(this.rowsOf(install, newest));
    }
  }

  private rowsOf(install: number, newest: number): Row[] {
    const source = SOURCES[this.numberAt(newest + SOURCE)] as Source;
    const all = [this.countsAt(newest)];
    for (let start = this.numberAt(newest + PREVIOUS); start; start = this.numberAt(start + PREVIOUS))
      all.push(this.countsAt(start));
    if (all.length === 1 && all[0])
      return [{ reporter: { install, period: this.periodOf(source, all[0]) }, release: all[0].release, counts: all }];
    all.sort((a, b) => firstDayOf(source, a) - firstDayOf(source, b) || a.release.number - b.release.number);
    const rows: Row[] = [];
    let row: Row | undefined;
    for (const counts of all) {
      const period = this.periodOf(source, counts);
      const reporter = row?.reporter.period === period ? row.reporter : { install, period };
      if (row?.reporter === reporter && row.release === counts.release) {
        row.counts.push(counts);
      } else {
        row = { reporter, release: counts.release, counts: [counts] };
        rows.push(row);
      }
    }
    return rows;
  }

  private periodOf(source: Source, counts: Counts): Period {
    const firstDay = firstDayOf(source, counts);
    const key = firstDay * SOURCES.length + SOURCES.indexOf(source);
    if (!this.periods.has(key)) this.periods.set(key, { source, firstDay: firstDay === NO_DAY ? undefined : firstDay });
    return this.periods.get(key) as Period;
  }

  private countsAt(start: number): Counts {
    const { cells, traits, contexts, entries, strata } = this.dictionary;
    const values: Value[] = [];
    for (let at = start + VALUES, left = this.numberAt(start + SIZE); left > 0; at += 2, left--) {
      values.push({ cell: cells[this.numberAt(at)] as Cell, amount: this.amounts[at + 1] as number });
    }
    const day = this.numberAt(start + DAY);
    return {
      day: day === NO_DAY ? undefined : day,
      release: traits[this.numberAt(start + RELEASE)] as Trait,
      context: contexts[this.numberAt(start + CONTEXT)] as Trait[],
      entry: entries[this.numberAt(start + ENTRY)] as Entry,
      stratum: strata.all[this.numberAt(start + STRATUM)] as Stratum,
      values,
    };
  }

  private numberAt(place: number): number {
    return this.numbers[place] as number;
  }
}
