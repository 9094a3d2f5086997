// Tracks which installs had each value in each period. Runs that the privacy threshold removes from the totals still
// count here.
import { ensure } from '../../platform/maps.js';
import { CONTEXT_KEYS } from '../count/context.js';
import {
  type Cell,
  type Column,
  type Dictionary,
  type Entry,
  inclusionProbabilityOf,
  keyOf,
  type Trait,
} from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs, type Period, type Reporter } from '../count/installs.js';
import { FLAG_FIELDS } from '../count/labels.js';
import { detailsOf } from '../count/strata.js';
import type { Counts, Row } from '../count/table.js';

const FLAG_KEYS = FLAG_FIELDS.map((field) => keyOf('command_executed', field));

/** A map of sets of installs, which creates each set on first use. */
export class InstallsBy<Key> extends Map<Key, Installs> {
  private readonly minInstalls: number;

  constructor(minInstalls: number) {
    super();
    this.minInstalls = minInstalls;
  }

  of(key: Key): Installs {
    return this.get(key) ?? ensure(this, key, () => new Installs(this.minInstalls));
  }
}

interface FlagColumn {
  readonly column: Column | undefined;
  readonly installs: Installs;
}

/** The sets of installs from which the report computes every share, active-install series and install count. */
export class Usage {
  readonly active: Installs;
  /**
   * The installs whose summaries have differential privacy noise. Only properties such as their operating system are
   * exact.
   */
  readonly noisy: Installs;
  /**
   * The installs whose summaries send only a random sample of their flags and other values, each weighted by the
   * inverse of the sampling probability.
   */
  readonly drawing: Installs;
  /** The installs that reported no runs in a period. They may have opted out of run events. */
  readonly withoutRuns: Installs;
  readonly failing: Installs;
  readonly traits: InstallsBy<Trait>;
  /** For each property that some installs omit, such as `runtime`, the installs that report it. */
  readonly tellingContext: InstallsBy<string>;
  /**
   * For `flags` and `flag_values`, the fields that list a run's command-line flags: the installs that sent the field
   * for a successful run, and those that did for a failed or cancelled run.
   */
  readonly tellingFlags: Record<string, Record<'succeeded' | 'failed', Installs>>;
  /** For each list field, the installs that opted out of it or whose list may be truncated. */
  private readonly unsure: InstallsBy<string>;
  /**
   * For each list field, the installs whose list may be incomplete, including those with a failed run in a format where
   * a missing list looks like an empty one.
   */
  private readonly unsureOfFailures: InstallsBy<string>;
  /** For each day, the installs that sent any single event or `release_first_run` event. */
  readonly days: InstallsBy<number>;
  /** For each day, the IDs that sent a heartbeat. */
  readonly heartbeats: InstallsBy<number>;
  /**
   * Caches, for each combination of system, runtime and the like, the sets to which such an install is added. Repeating
   * these lookups would dominate the run time.
   */
  private readonly ofContext = new Map<readonly Trait[], Installs[]>();

  private readonly ofCell: (Installs[] | undefined)[];
  private readonly ofEntry: (FlagColumn[] | undefined)[];
  private readonly optionalKeys: readonly string[];

  constructor({ minInstalls }: Rows, { contexts, cells, entries }: Dictionary) {
    this.ofCell = cells.map(() => undefined);
    this.ofEntry = entries.map(() => undefined);
    this.active = new Installs(minInstalls);
    this.noisy = new Installs(minInstalls);
    this.drawing = new Installs(minInstalls);
    this.withoutRuns = new Installs(minInstalls);
    this.failing = new Installs(minInstalls);
    this.traits = new InstallsBy(minInstalls);
    this.tellingContext = new InstallsBy(minInstalls);
    this.tellingFlags = Object.fromEntries(
      FLAG_FIELDS.map((field) => [field, { succeeded: new Installs(minInstalls), failed: new Installs(minInstalls) }]),
    );
    this.unsure = new InstallsBy(minInstalls);
    this.unsureOfFailures = new InstallsBy(minInstalls);
    this.days = new InstallsBy(minInstalls);
    this.heartbeats = new InstallsBy(minInstalls);
    this.optionalKeys = CONTEXT_KEYS.filter((key) =>
      contexts.some((context) => !context.some((trait) => trait.key === key)),
    );
  }

  /** Adds one install to the set of every value in its rows. */
  add(all: readonly Row[]): void {
    if (all[0]?.reporter.period.source === 'by_hand') return;
    let latestWithRun: Reporter | undefined;
    let next = 0;
    for (const row of all) {
      this.addRow(row);
      const { reporter, counts } = row;
      if (counts.some(({ entry }) => entry.outcome || entry.isNoisy)) latestWithRun = reporter;
      if (all[++next]?.reporter !== reporter && latestWithRun !== reporter) this.withoutRuns.add(reporter);
    }
  }

  /**
   * Returns how many installs one reported value, such as a flag, represents in `periods`: 4 if summaries send a random
   * quarter of their values, and 1 without sampling.
   */
  detailWeightIn(periods: readonly Period[]): number {
    return this.drawing.weightOver(periods) / this.drawing.sumOver(periods) || 1;
  }

  /** Returns true if runs failed in `periods`, but none of the failures reported its flags. */
  failuresLackFlags(periods: readonly Period[]): boolean {
    return this.failing.sumOver(periods) > 0 && !this.tellingFlags.flags?.failed.sumOver(periods);
  }

  /** Returns the installs that may have had a value of the list field `key` without reporting it. */
  unsureOf(key: string, periods: readonly Period[]): Installs {
    const lacksFlags = FLAG_KEYS.includes(key) && this.failuresLackFlags(periods);
    return (lacksFlags ? this.unsureOfFailures : this.unsure).of(key);
  }

  /** Returns true if enough installs had a value, such as a flag, in one period for the report to name it. */
  isCommon(trait: Trait): boolean {
    return Installs.areCommon([this.traits.of(trait)]);
  }

  private addRow({ reporter, release, counts: all }: Row): void {
    this.active.add(reporter);
    this.traits.of(release).add(reporter);
    let context: readonly Trait[] | undefined;
    for (const counts of all) {
      const { day, entry, stratum } = counts;
      if (counts.context !== context) for (const installs of this.setsOf(counts.context)) installs.add(reporter);
      context = counts.context;
      if (day !== undefined && (stratum.kind === 'sampled' || reporter.period.source === 'first_run')) {
        this.days.of(day).add(reporter);
        if (entry.event === 'heartbeat') this.heartbeats.of(day).add(reporter);
      }
      if (detailsOf(stratum) < 1) this.drawing.add(reporter, 1 / detailsOf(stratum));
      if (stratum.kind === 'noisy') this.noisy.add(reporter);
      else this.addTraits(counts, reporter);
    }
  }

  private setsOf(context: readonly Trait[]): Installs[] {
    return ensure(this.ofContext, context, () =>
      context.flatMap((trait) => [
        this.traits.of(trait),
        ...(this.optionalKeys.includes(trait.key) ? [this.tellingContext.of(trait.key)] : []),
      ]),
    );
  }

  private addTraits({ entry, stratum, values }: Counts, reporter: Reporter): void {
    if (entry.event === 'command_failed') this.failing.add(reporter);
    for (const trait of entry.traits) this.traits.of(trait).add(reporter);
    for (const { cell } of values) {
      const weight = cell.trait ? 1 / inclusionProbabilityOf(cell, stratum) : 1;
      for (const installs of this.setsOfCell(cell, entry)) installs.add(reporter, weight);
    }
    for (const { column, installs } of this.flagColumnsOf(entry)) {
      if (!values.some(({ cell }) => cell.gap && cell.column === column)) installs.add(reporter);
    }
  }

  private setsOfCell({ number, trait, column, gap }: Cell, { outcome }: Entry): Installs[] {
    this.ofCell[number] ??= [
      trait && this.traits.of(trait),
      column && gap && gap !== 'absent' ? this.unsure.of(column.key) : undefined,
      column && gap && (gap !== 'absent' || outcome !== 'succeeded') ? this.unsureOfFailures.of(column.key) : undefined,
    ].filter((each) => each !== undefined);
    return this.ofCell[number];
  }

  /**
   * Returns the fields that list a run's command-line flags (`flags`, `flag_values`), each with the set of installs
   * that sent it for runs with this outcome.
   */
  private flagColumnsOf({ number, outcome, columns }: Entry): FlagColumn[] {
    this.ofEntry[number] ??= FLAG_FIELDS.flatMap((field) => {
      const [column, telling] = [columns.get(field), this.tellingFlags[field]];
      if (!outcome || !telling || column?.treatment === 'hidden') return [];
      return { column, installs: outcome === 'succeeded' ? telling.succeeded : telling.failed };
    });
    return this.ofEntry[number];
  }
}
