// Each sender's runs, kept until it is known which of them to compare.
import type { Sender } from './cell.js';
import { SenderRows } from './sender-rows.js';

/** A run from an event, or several from a summary. */
export interface Sample {
  /** The number of its command in its release. */
  readonly of: number;
  readonly profile: number;
  /** The runs that were reported. A part has none: it only says which of the sender's other runs had one trait. */
  readonly reported: number;
  /** The runs and failures that it stands for. */
  readonly runs: number;
  readonly failures: number;
  /** The logarithm of a success's duration. NaN if there is none. */
  readonly logMs: number;
}

export class Samples {
  private readonly rows = new SenderRows(5);
  /** The crowd of each sender that is a summary. */
  private readonly periods = new Map<number, string>();

  add({ crowd, number }: Sender, { of, profile, reported, runs, failures, logMs }: Sample): void {
    if (crowd !== 'ids') this.periods.set(number, crowd);
    this.rows.add(number, of, [profile, reported, runs, failures, logMs]);
  }

  /** Calls `visit` once for each sender and each of the `wanted`, by the number of its command, with all the samples of those. */
  forEach<Target>(
    wanted: ReadonlyMap<number, Target>,
    visit: (target: Target, crowd: string, samples: Sample[]) => void,
  ): void {
    if (wanted.size === 0) return;
    const { rows } = this;
    let [current, samples]: [number, Sample[]] = [0, []];
    const endSender = (): void => {
      const crowd = this.periods.get(current) ?? 'ids';
      samples.sort((a, b) => a.of - b.of);
      let start = 0;
      for (const [at, { of }] of samples.entries()) {
        if (samples[at + 1]?.of === of) continue;
        visit(wanted.get(of) as Target, crowd, samples.slice(start, at + 1));
        start = at + 1;
      }
    };
    rows.forEach((sender, of, row) => {
      if (!wanted.has(of)) return;
      if (sender !== current) {
        endSender();
        [current, samples] = [sender, []];
      }
      samples.push({
        of,
        profile: rows.amountOf(row, 0),
        reported: rows.amountOf(row, 1),
        runs: rows.amountOf(row, 2),
        failures: rows.amountOf(row, 3),
        logMs: rows.amountOf(row, 4),
      });
    });
    endSender();
  }
}
