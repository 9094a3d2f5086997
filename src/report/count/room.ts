// Bounds memory for input that is made of ever new names, without letting a few senders use it all up.
import { Numbering } from './numbering.js';

/** This many senders are no accident. */
export const WITNESSES = 5;

/** The most that any limit is exceeded by, as a factor. */
export const OVERRUN = 2;

/** Decides which new names are counted. */
export class Room {
  /** The ID of the report that is being counted. */
  sender = '';
  /** True once a name was refused. */
  wasShort = false;
  private readonly taken = new Map<string, number>();
  private readonly names = new Numbering();
  private readonly askers = new Numbering();
  private readonly witnesses: number[] = [];

  /**
   * Whether a new `name` may join the `used` ones of a `kind`. Up to the `limit`, any may. Of as much room again, each
   * sender gets a little of the first half, and the second is for the names that several senders have asked for.
   */
  admits(kind: string, name: string, used: number, limit: number): boolean {
    if (used < limit) return true;
    const isAdmitted =
      (used < limit * 1.5 && this.takeOwn(kind, limit / 50)) ||
      (used < limit * OVERRUN && this.askersOf(`${kind} ${name}`) >= WITNESSES);
    this.wasShort ||= !isAdmitted;
    return isAdmitted;
  }

  private takeOwn(kind: string, quota: number): boolean {
    const key = JSON.stringify([kind, this.sender]);
    const taken = this.taken.get(key) ?? 0;
    this.taken.set(key, taken + 1);
    return taken < quota;
  }

  private askersOf(name: string): number {
    const [number, known] = [this.names.numberOf(name), this.askers.size];
    const isNew = this.askers.numberOf(`${number} ${this.sender}`) === known;
    this.witnesses[number] = (this.witnesses[number] ?? 0) + Number(isNew);
    return this.witnesses[number];
  }
}
