// Which installs had each trait, period by period. Runs that are left out of the totals count here.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs, type Reporter } from '../count/installs.js';
import { FLAG_FIELDS } from '../count/labels.js';
import type { Counts, Row } from '../count/table.js';

/** Sets of installs, each made on first use. */
export class InstallsBy<Key> extends Map<Key, Installs> {
  private readonly minInstalls: number;

  constructor(minInstalls: number) {
    super();
    this.minInstalls = minInstalls;
  }

  of(key: Key): Installs {
    return ensure(this, key, () => new Installs(this.minInstalls));
  }
}

/** The installs behind everything that a share, a date or a number of installs is given for. */
export class Usage {
  readonly active: Installs;
  /** Those whose summaries have noise, and so tell nothing but their context. */
  readonly noisy: Installs;
  /** Those that reported no run, as they may have withheld them. */
  readonly withoutRuns: Installs;
  readonly traits: InstallsBy<Trait>;
  /** By key, those whose context tells it. */
  readonly tellingContext: InstallsBy<string>;
  /** By `EVENT.FIELD`, those that told the flags of a run that ended in that event. */
  readonly tellingFlags: InstallsBy<string>;
  /** By key, those that withheld a list, or whose list may have been cut. */
  readonly unsure: InstallsBy<string>;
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
    this.traits = new InstallsBy(minInstalls);
    this.tellingContext = new InstallsBy(minInstalls);
    this.tellingFlags = new InstallsBy(minInstalls);
    this.unsure = new InstallsBy(minInstalls);
    this.days = new InstallsBy(minInstalls);
    this.heartbeats = new InstallsBy(minInstalls);
    rows.forEachInstall((all) => {
      if (all[0]?.reporter.period.source === 'by_hand') return;
      let latestWithRun: Reporter | undefined;
      for (const [at, row] of all.entries()) {
        this.addRow(row);
        const { reporter, counts } = row;
        if (counts.some(({ entry }) => entry.outcome || entry.isNoisy)) latestWithRun = reporter;
        if (all[at + 1]?.reporter !== reporter && latestWithRun !== reporter) this.withoutRuns.add(reporter);
      }
    });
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
    for (const trait of entry.traits) this.traits.of(trait).add(reporter);
    for (const { cell } of values) {
      if (cell.trait) this.traits.of(cell.trait).add(reporter);
      else if (cell.column && cell.gap && cell.gap !== 'absent') this.unsure.of(cell.column.key).add(reporter);
    }
    for (const field of entry.outcome ? FLAG_FIELDS : []) {
      const isTold = !values.some(({ cell }) => cell.gap && cell.column?.field === field);
      if (isTold) this.tellingFlags.of(`${entry.event}.${field}`).add(reporter);
    }
  }
}
