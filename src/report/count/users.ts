// How many installs use each command and flag.
import type { Sender } from './cell.js';
import type { Mixes } from './mixes.js';
import type { Room } from './room.js';
import { copyOf } from './table.js';

const MAX_NAMES = 5000;

/** Senders by their crowd. */
export class Headcount {
  private ids = 0;
  private readonly periods = new Map<string, number>();

  /** Counts a sender that is new to it. */
  add(crowd: string, count = 1): void {
    if (crowd === 'ids') this.ids += count;
    else this.periods.set(crowd, (this.periods.get(crowd) ?? 0) + count);
  }

  /** Adds the senders of another, or with a `sign` of -1 takes them away. */
  addAll(other: Headcount, sign: number): void {
    this.ids += sign * other.ids;
    for (const [period, count] of other.periods) this.add(period, sign * count);
  }

  /** The IDs, and the summaries of the busiest period. Those of other periods may come from the same installs. */
  get installs(): number {
    return this.ids + [...this.periods.values()].reduce((most, count) => Math.max(most, count), 0);
  }
}

/** The users of each name of one kind. */
export class Users {
  private readonly names = new Map<string, { mark: string; heads: Headcount; last?: Sender }>();
  private readonly kind: string;
  private readonly mixes: Mixes;
  private readonly room: Room;

  constructor(kind: 'command' | 'flag', mixes: Mixes, room: Room) {
    this.room = room;
    this.kind = kind;
    this.mixes = mixes;
  }

  /** Counts the sender of a report once, however often it names this. Its mix must be open. */
  add(name: string, sender: Sender): void {
    if (!this.names.has(name) && this.room.admits(`users of a ${this.kind}`, name, this.names.size, MAX_NAMES)) {
      this.names.set(copyOf(name), { mark: this.mixes.markOf(` ${this.kind}`, name, false), heads: new Headcount() });
    }
    const users = this.names.get(name);
    if (!users || users.last === sender) return;
    users.last = sender;
    if (this.mixes.note(users.mark)) users.heads.add(sender.crowd);
  }

  installsOf(name: string): number | undefined {
    return this.names.get(name)?.heads.installs;
  }
}
