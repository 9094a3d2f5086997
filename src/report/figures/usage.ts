// Which installs had each trait, period by period. Runs that are left out of the totals count here.
import { ensure } from '../../platform/maps.js';
import { keyOf, type Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs, type Period, type Reporter } from '../count/installs.js';
import { FLAG_FIELDS } from '../count/labels.js';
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

/** The installs behind everything that a share, a date or a number of installs is given for. */
export class Usage {
  readonly active: Installs;
  /** Those whose summaries have noise, and so tell nothing but their context. */
  readonly noisy: Installs;
  /** Those that reported no run, as they may have withheld them. */
  readonly withoutRuns: Installs;
  readonly failing: Installs;
  readonly traits: InstallsBy<Trait>;
  /** By key, those whose context tells it. */
  readonly tellingContext: InstallsBy<string>;
  /** By field, those that told the flags of a run that succeeded, and of one that did not. */
  readonly tellingFlags: Record<string, Record<'succeeded' | 'failed', Installs>>;
  /** By key, those that withheld a list, or whose list may have been cut. */
  private readonly unsure: InstallsBy<string>;
  /** The same, and those with a failure whose list is absent from a format that leaves out empty lists too. */
  private readonly unsureOfFailures: InstallsBy<string>;
  /** By day, the IDs with any event and those with a heartbeat. */
  readonly days: InstallsBy<number>;
  readonly heartbeats: InstallsBy<number>;
  /** Looking up the sets of a context's traits one by one would take most of the time. */
  private readonly ofContext = new Map<readonly Trait[], Installs[]>();

  constructor(rows: Rows) {
    const { minInstalls } = rows;
    this.active = new Installs(minInstalls);
    this.noisy = new Installs(minInstalls);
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
    rows.forEachInstall((all) => {
      if (all[0]?.reporter.period.source === 'by_hand') return;
      let latestWithRun: Reporter | undefined;
      let next = 0;
      for (const row of all) {
        this.addRow(row);
        const { reporter, counts } = row;
        if (counts.some(({ entry }) => entry.outcome || entry.isNoisy)) latestWithRun = reporter;
        if (all[++next]?.reporter !== reporter && latestWithRun !== reporter) this.withoutRuns.add(reporter);
      }
    });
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
      if (day !== undefined && stratum.kind === 'sampled') {
        this.days.of(day).add(reporter);
        if (entry.event === 'heartbeat') this.heartbeats.of(day).add(reporter);
      }
      if (stratum.kind === 'noisy') this.noisy.add(reporter);
      else this.addTraits(counts, reporter);
    }
  }

  private setsOf(context: readonly Trait[]): Installs[] {
    return ensure(this.ofContext, context, () =>
      context.flatMap((trait) => [this.traits.of(trait), this.tellingContext.of(trait.key)]),
    );
  }

  private addTraits({ entry, values }: Counts, reporter: Reporter): void {
    if (entry.event === 'command_failed') this.failing.add(reporter);
    for (const trait of entry.traits) this.traits.of(trait).add(reporter);
    for (const { cell } of values) {
      if (cell.trait) this.traits.of(cell.trait).add(reporter);
      if (!cell.column || !cell.gap) continue;
      if (cell.gap !== 'absent') this.unsure.of(cell.column.key).add(reporter);
      if (cell.gap !== 'absent' || entry.outcome !== 'succeeded')
        this.unsureOfFailures.of(cell.column.key).add(reporter);
    }
    for (const field of entry.outcome ? FLAG_FIELDS : []) {
      const isTold =
        entry.columns.get(field)?.treatment !== 'hidden' &&
        !values.some(({ cell }) => cell.gap && cell.column?.field === field);
      if (isTold) this.tellingFlags[field]?.[entry.outcome === 'succeeded' ? 'succeeded' : 'failed'].add(reporter);
    }
  }
}
