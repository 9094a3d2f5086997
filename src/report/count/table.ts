// The report's in-memory table. Events and summaries become rows keyed by install, week and release, from which every
// figure is computed.
import { ensure } from '../../platform/maps.js';
import type { Cell, Dictionary, Entry, Trait, Value } from './dictionary.js';
import { mondayOf, type Period, type Reporter, type Source } from './installs.js';
import type { Stratum } from './strata.js';

/** One record of the report's table: a single event, or the counts of one event in a summary. */
export interface Counts {
  readonly day: number | undefined;
  readonly release: Trait;
  /** The properties of the install that sent this record, such as its operating system and runtime. */
  readonly context: readonly Trait[];
  readonly entry: Entry;
  readonly stratum: Stratum;
  readonly values: readonly Value[];
}

/** Everything that one install reported from one release in one week. */
export interface Row {
  /** The install and its period. All of an install's rows for one week share this object, so `===` compares them. */
  readonly reporter: Reporter;
  readonly release: Trait;
  readonly counts: Counts[];
}

const SOURCES: readonly Source[] = ['ids', 'week', 'day', 'first_run', 'by_hand'];
/**
 * Added to a record's stored kind-of-data number to flag an extra summary, which an install sends for a release other
 * than its busiest.
 */
const ANOTHER_RELEASE = SOURCES.length;
const NO_DAY = -100;
/**
 * The offsets of the fields in a packed record. From `VALUES` on, the record holds pairs of a value's number and its
 * amount.
 */
const [INSTALL, SOURCE, FIRST_DAY, RELEASE, DAY, CONTEXT, ENTRY, STRATUM, LENGTH, VALUES] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
];

/** Identifies the install that a record came from, and whether as a single event, a summary or `release_first_run`. */
export interface Origin extends Pick<Reporter, 'install' | 'isOfAnotherRelease'> {
  readonly source: Source;
}

/** Returns true if a version names exactly one release. `1.5` and `1.5.0-other` can each cover several. */
const isOneRelease = ({ value }: Trait): boolean => /^\d+\.\d+\.\d/.test(value) && !value.endsWith('-other');

/**
 * Returns the first day of the period that a record belongs to. An install sends `release_first_run` only once per
 * release, so all of a release's share one undated period.
 */
function firstDayOf(source: Source, day: number, release: Trait): number {
  if (day === NO_DAY || (source === 'first_run' && isOneRelease(release))) return NO_DAY;
  return source === 'day' ? day : mondayOf(day);
}

/**
 * Stores the report's events as packed records in a typed array. As objects, a million of them would take a gigabyte.
 */
export class Table {
  private numbers = new Int32Array(1024);
  private amounts = new Float32Array(this.numbers.buffer);
  private end = 0;
  private installs = 0;
  private isSorted = true;
  private readonly periods = new Map<Trait | undefined, Map<number, Period>>();
  private readonly dictionary: Dictionary;

  constructor(dictionary: Dictionary) {
    this.dictionary = dictionary;
  }

  add({ install, source, isOfAnotherRelease }: Origin, counts: Counts): void {
    const { day = NO_DAY, release, context, entry, stratum, values } = counts;
    const start = this.end;
    this.end += VALUES + 2 * values.length;
    this.installs = Math.max(this.installs, install + 1);
    this.isSorted = false;
    if (this.end > this.numbers.length) this.replaceNumbers(2 * this.end, (larger) => larger.set(this.numbers));
    const { numbers, amounts } = this;
    numbers[start + INSTALL] = install;
    numbers[start + SOURCE] = SOURCES.indexOf(source) + (isOfAnotherRelease ? ANOTHER_RELEASE : 0);
    numbers[start + FIRST_DAY] = firstDayOf(source, day, release);
    numbers[start + RELEASE] = release.number;
    numbers[start + DAY] = day;
    numbers[start + CONTEXT] = this.dictionary.numberOfContext(context);
    numbers[start + ENTRY] = entry.number;
    numbers[start + STRATUM] = stratum.number;
    numbers[start + LENGTH] = this.end - start;
    let at = start + VALUES;
    for (const { cell, amount } of values) {
      numbers[at++] = cell.number;
      amounts[at++] = amount;
    }
  }

  /** Calls `visit` once per install, with that install's rows from oldest to newest. */
  forEachInstall(visit: (rows: Row[]) => void): void {
    if (!this.isSorted) this.sort();
    let rows: Row[] = [];
    let row: Row | undefined;
    for (let start = 0; start < this.end; start += this.numberAt(start + LENGTH)) {
      const install = this.numberAt(start + INSTALL);
      if (row && row.reporter.install !== install) {
        visit(rows);
        rows = [];
        row = undefined;
      }
      const counts = this.countsAt(start);
      const period = this.periodAt(start, this.sourceAt(start) === 'first_run' ? counts.release : undefined);
      const reporter = row?.reporter.period === period ? row.reporter : this.reporterAt(start, period, counts.release);
      if (row?.reporter === reporter && row.release === counts.release) {
        row.counts.push(counts);
      } else {
        row = { reporter, release: counts.release, counts: [counts] };
        rows.push(row);
      }
    }
    if (row) visit(rows);
  }

  /** Reorders the packed records by install, week and release, so that every later pass reads memory sequentially. */
  private sort(): void {
    const starts = this.startsInOrder();
    this.replaceNumbers(this.end, (sorted) => {
      let at = 0;
      for (const start of starts) {
        const end = start + this.numberAt(start + LENGTH);
        for (let place = start; place < end; place++) sorted[at++] = this.numberAt(place);
      }
    });
    this.isSorted = true;
  }

  /** Returns the records' offsets, ordered by install with a counting sort, and then by week and release. */
  private startsInOrder(): Int32Array {
    const unsorted: number[] = [];
    for (let start = 0; start < this.end; start += this.numberAt(start + LENGTH)) unsorted.push(start);
    /**
     * The counting sort's index by install. It holds first the record counts, then the end positions, and finally the
     * start positions.
     */
    const places = new Int32Array(this.installs);
    const shift = (install: number, by: number): number => {
      places[install] = (places[install] ?? 0) + by;
      return places[install];
    };
    for (const start of unsorted) shift(this.numberAt(start + INSTALL), 1);
    for (let install = 1; install < places.length; install++) shift(install, places[install - 1] ?? 0);
    const starts = new Int32Array(unsorted.length);
    for (const start of unsorted.reverse()) starts[shift(this.numberAt(start + INSTALL), -1)] = start;

    const difference = (a: number, b: number, place: number): number =>
      this.numberAt(a + place) - this.numberAt(b + place);
    places.forEach((from, install) => {
      const to = places[install + 1] ?? starts.length;
      if (to - from > 1)
        starts.subarray(from, to).sort((a, b) => difference(a, b, FIRST_DAY) || difference(a, b, RELEASE));
    });
    return starts;
  }

  private replaceNumbers(length: number, fill: (numbers: Int32Array) => void): void {
    const numbers = new Int32Array(length);
    fill(numbers);
    this.numbers = numbers;
    this.amounts = new Float32Array(numbers.buffer);
  }

  private reporterAt(start: number, period: Period, release: Trait): Reporter {
    return {
      install: this.numberAt(start + INSTALL),
      period,
      inRelease: period.source === 'week' || period.source === 'day' ? this.periodAt(start, release) : undefined,
      isOfAnotherRelease: this.numberAt(start + SOURCE) >= ANOTHER_RELEASE,
    };
  }

  private sourceAt(start: number): Source {
    return SOURCES[this.numberAt(start + SOURCE) % ANOTHER_RELEASE] as Source;
  }

  private periodAt(start: number, release: Trait | undefined): Period {
    const firstDay = this.numberAt(start + FIRST_DAY);
    const key = firstDay * SOURCES.length + (this.numberAt(start + SOURCE) % ANOTHER_RELEASE);
    const known = this.periods.get(release)?.get(key);
    if (known) return known;
    const period = { source: this.sourceAt(start), firstDay: firstDay === NO_DAY ? undefined : firstDay, release };
    ensure(this.periods, release, () => new Map()).set(key, period);
    return period;
  }

  private countsAt(start: number): Counts {
    const { cells, traits, contexts, entries, strata } = this.dictionary;
    const values = new Array<Value>((this.numberAt(start + LENGTH) - VALUES) / 2);
    for (let index = 0, at = start + VALUES; index < values.length; index++, at += 2) {
      const cell = cells[this.numberAt(at)] as Cell;
      const amount = this.amounts[at + 1] as number;
      values[index] = Number.isNaN(amount) ? cell.plain : { cell, amount };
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
