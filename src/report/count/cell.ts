/** Events of one name that were kept at one rate. */
export interface Sampled {
  readonly kind: 'sampled';
  readonly rate: number;
  size: number;
  /** The first few IDs that gave this rate. */
  readonly senders: Set<number>;
}

/** Summaries that gave one count for a cell. */
export interface Rounded {
  readonly kind: 'rounded';
  readonly count: number;
}

/** How many summaries set any cell of an event or field, and how many different cells they set. */
export interface Presence {
  summaries: number;
  cells: number;
}

/** Noisy summaries of one version, `epsilon` and length of period. */
export interface Noisy {
  readonly kind: 'noisy';
  readonly epsilon: number;
  size: number;
  /** By the `subject` of the cells. */
  readonly presence: Map<string, Presence>;
}

/** Reports that weigh the same. How much is decided once all are read. */
export type Stratum = Sampled | Rounded | Noisy;

export type Outcome = 'succeeded' | 'failed' | 'cancelled';

/** Who reported. Senders are known to be different installs only within one crowd: all IDs, or one period. */
export interface Sender {
  readonly crowd: string;
  readonly number: number;
}

/** The reports of one value, or of one event. */
export class Cell {
  readonly reports: Map<Stratum, { times: number }> = new Map();
  /** One character that stands for the value in the audit. */
  readonly mark: string;
  /** `event` or `event.field`: what a user can agree to, or not. */
  readonly subject: string;
  private readonly minInstalls: number;
  /** The senders by crowd, until there are enough. */
  private senders: Map<string, Set<number>> | undefined = new Map();

  constructor(minInstalls: number, mark = '', subject = '') {
    this.mark = mark;
    this.subject = subject;
    this.minInstalls = minInstalls;
  }

  add(stratum: Stratum, sender: Sender): void {
    const known = this.reports.get(stratum);
    if (known) known.times++;
    else this.reports.set(stratum, { times: 1 });
    this.witness(sender.crowd, sender.number);
  }

  /** Notes a sender, without a report. */
  witness(crowd: string, number: number): void {
    if (!this.senders) return;
    const numbers = (this.senders.get(crowd) ?? new Set()).add(number);
    this.senders = numbers.size < this.minInstalls ? this.senders.set(crowd, numbers) : undefined;
  }

  /** The number of reports, unweighted. */
  get times(): number {
    return [...this.reports.values()].reduce((sum, { times }) => sum + times, 0);
  }

  /** Whether so few senders reported `cells` that they are too few even if all periods had different installs. */
  static areScarce(cells: readonly Cell[]): boolean {
    const numbers = cells.flatMap(({ senders }) => [...(senders?.values() ?? [])].flatMap((crowd) => [...crowd]));
    return !Cell.areCommon(cells) && new Set(numbers).size < (cells[0]?.minInstalls ?? 1);
  }

  /** Whether enough installs reported one or another of `cells` for them to be shown together. */
  static areCommon(cells: readonly Cell[]): boolean {
    const union = new Cell(cells[0]?.minInstalls ?? 1);
    for (const { senders } of cells) {
      if (!senders) return true;
      for (const [crowd, numbers] of senders) for (const number of numbers) union.witness(crowd, number);
    }
    return !union.senders;
  }
}
