import { Cell, type Sender } from './cell.js';

/** Hosts send two significant digits, so only other input has more values than this. It is then rounded like theirs. */
const MAX_EXACT = 2000;

/** Durations in milliseconds, kept so that their median is exact. */
export class Durations {
  private readonly weights = new Map<number, number>();
  private readonly senders: Cell;

  constructor(minInstalls: number) {
    this.senders = new Cell(minInstalls);
  }

  add(ms: number, weight: number, { crowd, number }: Sender): void {
    const value = this.weights.size < MAX_EXACT ? ms : Number(ms.toPrecision(2));
    this.weights.set(value, (this.weights.get(value) ?? 0) + weight);
    this.senders.witness(crowd, number);
  }

  /** The lowest value that at least half are no longer than; `undefined` if too few installs gave any. */
  static medianOf(all: readonly Durations[]): number | undefined {
    if (!Cell.areCommon(all.map(({ senders }) => senders))) return undefined;
    const values = all.flatMap(({ weights }) => [...weights]).sort(([a], [b]) => a - b);
    let left = values.reduce((sum, [, weight]) => sum + weight, 0) / 2;
    for (const [ms, weight] of values) {
      left -= weight;
      if (left < 1e-6) return ms;
    }
    return undefined;
  }
}
