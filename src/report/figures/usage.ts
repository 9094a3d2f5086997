// Which installs had each trait, period by period. Runs that are left out of the totals count here.
import { ensure } from '../../platform/maps.js';
import { CONTEXT_KEYS } from '../count/context.js';
import {
  type Cell,
  type Column,
  chanceOf,
  type Dictionary,
  type Entry,
  keyOf,
  type Trait,
} from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs, type Period, type Reporter } from '../count/installs.js';
import { FLAG_FIELDS } from '../count/labels.js';
import { detailsOf } from '../count/strata.js';
import type { Counts, Row } from '../count/table.js';

const FLAG_KEYS = FLAG_FIELDS.map((field) => keyOf('command_executed', field));

/** Sets of installs, each made on first use. */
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

/** The installs behind everything that a share, a date or a number of installs is given for. */
export class Usage {
  readonly active: Installs;
  /** Those whose summaries have noise, and so tell nothing but their context. */
  readonly noisy: Installs;
  /** Those whose summaries tell only some details, each with the weight that one of those has. */
  readonly drawing: Installs;
  /** Those that reported no run, as they may have withheld them. */
  readonly withoutRuns: Installs;
  readonly failing: Installs;
  readonly traits: InstallsBy<Trait>;
  /** For each key that some contexts lack, those whose context tells it. */
  readonly tellingContext: InstallsBy<string>;
  /** By field, those that told the flags of a run that succeeded, and of one that did not. */
  readonly tellingFlags: Record<string, Record<'succeeded' | 'failed', Installs>>;
  /** By key, those that withheld a list, or whose list may have been cut. */
  private readonly unsure: InstallsBy<string>;
  /** The same, and those with a failure whose list is absent from a format that leaves out empty lists too. */
  private readonly unsureOfFailures: InstallsBy<string>;
  /** By day, the IDs with any event, or the first runs, and the IDs with a heartbeat. */
  readonly days: InstallsBy<number>;
  readonly heartbeats: InstallsBy<number>;
  /** The sets that each context, cell and entry adds to. Looking them up one by one would take most of the time. */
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

  /** Adds the rows of one install. */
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

  /** How many installs a detail stands for, in the summaries of some periods that tell only a part of them. */
  detailWeightIn(periods: readonly Period[]): number {
    return this.drawing.weightOver(periods) / this.drawing.sumOver(periods) || 1;
  }

  /** True if runs failed in some periods, and none of them told its flags. */
  failuresLackFlags(periods: readonly Period[]): boolean {
    return this.failing.sumOver(periods) > 0 && !this.tellingFlags.flags?.failed.sumOver(periods);
  }

  /** The installs that may have had a value of this key in some periods without reporting it. */
  unsureOf(key: string, periods: readonly Period[]): Installs {
    const lacksFlags = FLAG_KEYS.includes(key) && this.failuresLackFlags(periods);
    return (lacksFlags ? this.unsureOfFailures : this.unsure).of(key);
  }

  /** True if enough installs had a trait in one period for it to be named. */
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
      const weight = cell.trait ? 1 / chanceOf(cell, stratum) : 1;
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

  /** The columns in which the runs of an entry can tell their flags, each with the installs that did. */
  private flagColumnsOf({ number, outcome, columns }: Entry): FlagColumn[] {
    this.ofEntry[number] ??= FLAG_FIELDS.flatMap((field) => {
      const [column, telling] = [columns.get(field), this.tellingFlags[field]];
      if (!outcome || !telling || column?.treatment === 'hidden') return [];
      return { column, installs: outcome === 'succeeded' ? telling.succeeded : telling.failed };
    });
    return this.ofEntry[number];
  }
}
