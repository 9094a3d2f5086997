// Sums the report's data into a count for each event and value.
import { ensure } from '../../platform/maps.js';
import {
  type Cell,
  type Column,
  type Dictionary,
  type Entry,
  inclusionProbabilityOf,
  type Trait,
} from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { isOfSummaries, type Reporter } from '../count/installs.js';
import type { Counts, Row } from '../count/table.js';
import { Count, Durations } from './count.js';
import { NoisyGroups } from './noise.js';
import { outcomesOf } from './samples.js';
import { Weights } from './weights.js';

/** The counts of every event and value across all installs, without what too few installs reported to publish. */
export class Totals {
  events = 0;
  summaries = 0;
  /** The number of events whose install ID had already been seen. */
  repeats = 0;
  readonly weights: Weights = new Weights();
  readonly noisy: NoisyGroups = new NoisyGroups();
  readonly durations: Map<Column, Durations> = new Map();
  /** The kinds of event that have at least one count. */
  readonly entries: Set<Entry> = new Set();
  private readonly counts: (Count | undefined)[];
  private readonly dictionary: Dictionary;
  private readonly rows: Rows;

  constructor(rows: Rows, dictionary: Dictionary) {
    this.dictionary = dictionary;
    this.rows = rows;
    this.counts = dictionary.cells.map(() => undefined);
  }

  /** Adds all of one install's data to the totals. */
  add(all: readonly Row[]): void {
    const { isCounted } = this.rows;
    const before = this.events;
    for (const row of all) {
      if (isOfSummaries(row.reporter.period)) {
        const parts = row.counts.map((counts) => (isCounted(counts) ? counts : this.cancelledAmong(counts)));
        this.addSummary(row, parts.filter(isCounted));
      } else {
        for (const counts of row.counts) if (isCounted(counts)) this.addEvent(counts, row.reporter);
      }
    }
    this.repeats += Math.max(0, this.events - before - 1);
  }

  /** Returns the counts of the given values, skipping any that were never reported. */
  of(cells: readonly (Cell | undefined)[]): Count[] {
    return cells.flatMap((cell) => (cell && this.counts[cell.number]) ?? []);
  }

  private countOf({ number, column }: Cell, { event }: Entry): Count {
    this.counts[number] ??= new Count(this.rows.minInstalls, column ? `${event}.${column.field}` : event);
    return this.counts[number];
  }

  /**
   * Extracts the cancelled runs from a summary's record that mixes failed and cancelled ones, so that they still count
   * when the failures are withheld because too few installs had any.
   */
  private cancelledAmong(counts: Counts): Counts {
    const { cancelled: amount } = outcomesOf(counts);
    const entry = amount > 0 ? this.dictionary.entry(counts.entry.event, counts.entry.part, 'cancelled') : undefined;
    const outcome = entry?.columns.get('outcome')?.cells.get('cancelled');
    return entry && outcome
      ? { ...counts, entry, values: [entry.total, outcome].map((cell) => ({ cell, amount })) }
      : counts;
  }

  private addEvent({ entry, stratum, values }: Counts, reporter: Reporter): void {
    if (stratum.kind !== 'sampled') return;
    this.events++;
    this.entries.add(entry);
    this.weights.addEvent(stratum, reporter.install);
    for (const { cell, amount } of values) {
      this.countOf(cell, entry).add(stratum, reporter);
      if (!cell.column?.isDuration || Number.isNaN(amount)) continue;
      ensure(this.durations, cell.column, () => new Durations(this.rows.minInstalls)).add(
        amount,
        stratum.weight,
        reporter,
      );
    }
  }

  private addSummary({ reporter, counts: [first] }: Row, counted: readonly Counts[]): void {
    this.summaries++;
    const noise = first?.stratum.kind === 'noisy' ? first.stratum : undefined;
    const set: [event: string, count: Count][] = [];
    const peaks = new Map<string, number>();
    const entriesWith = new Map<Trait | undefined, number>();
    for (const { cell } of counted.flatMap(({ values }) => values))
      if (cell.trait) entriesWith.set(cell.trait, (entriesWith.get(cell.trait) ?? 0) + 1);
    for (const { entry, stratum, values } of counted) {
      for (const { cell, amount: told } of values.filter((value) => !value.cell.gap)) {
        const [count, chance] = [this.countOf(cell, entry), inclusionProbabilityOf(cell, stratum)];
        const amount = told * chance;
        count.add(noise ?? this.dictionary.strata.rounded(amount, chance), reporter, entriesWith.get(cell.trait));
        this.entries.add(entry);
        set.push([entry.event, count]);
        peaks.set(entry.event, Math.max(amount, peaks.get(entry.event) ?? 0));
      }
    }
    if (noise) this.noisy.add(noise, set);
    else this.weights.addSummary(peaks);
  }
}
