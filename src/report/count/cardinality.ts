// Limits the number of distinct names and values, to bound memory, without letting a few installs use up the whole
// allowance.
import { Numbering } from './numbering.js';

/** How many distinct installs must send a name or sampling rate before the report trusts it. */
export const MIN_DISTINCT_INSTALLS = 5;

/** Decides whether a new name or value may still be counted, once the input has very many distinct ones. */
export class CardinalityLimit {
  /** The install ID of the event being read. New names are charged to this install's quota. */
  install = '';
  /** True once the cardinality limit has rejected a name. */
  wasReached = false;
  private readonly taken = new Map<string, number>();
  private readonly names = new Numbering();
  private readonly pairs = new Numbering();
  private readonly installsByName: number[] = [];

  /**
   * Returns true if a new `name` may be added to the `used` names of a `kind`. Below `limit`, any may. Up to 1.5 times
   * the limit, each install may add a fiftieth of it. Up to twice the limit, a name needs five distinct installs.
   */
  admits(kind: string, name: string, used: number, limit: number): boolean {
    if (used < limit) return true;
    const isAdmitted =
      (used < limit * 1.5 && this.takeFromQuota(kind, limit / 50)) ||
      (used < limit * 2 && this.installsWith(`${kind} ${name}`) >= MIN_DISTINCT_INSTALLS);
    this.wasReached ||= !isAdmitted;
    return isAdmitted;
  }

  private takeFromQuota(kind: string, quota: number): boolean {
    const key = JSON.stringify([kind, this.install]);
    const taken = this.taken.get(key) ?? 0;
    this.taken.set(key, taken + 1);
    return taken < quota;
  }

  private installsWith(name: string): number {
    const [number, known] = [this.names.numberOf(name), this.pairs.size];
    const isNew = this.pairs.numberOf(`${number} ${this.install}`) === known;
    this.installsByName[number] = (this.installsByName[number] ?? 0) + Number(isNew);
    return this.installsByName[number];
  }
}
