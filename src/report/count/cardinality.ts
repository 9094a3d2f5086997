// Bounds memory for input that is made of ever new names, without letting a few installs use it all up.
import { Numbering } from './numbering.js';

/** Distinct installs needed before a value is trusted. */
export const MIN_DISTINCT_INSTALLS = 5;

/** Decides which new names are counted. */
export class CardinalityLimit {
  /** The ID of the event that is being read. */
  install = '';
  /** True once a name was refused. */
  wasReached = false;
  private readonly taken = new Map<string, number>();
  private readonly names = new Numbering();
  private readonly pairs = new Numbering();
  private readonly installsByName: number[] = [];

  /**
   * Whether a new `name` may join the `used` ones of a `kind`. Up to the `limit`, any may. Up to one and a half times
   * the limit, each install may add a few. Up to twice the limit, a name may join once several installs have sent it.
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
