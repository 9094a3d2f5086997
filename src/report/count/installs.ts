// Counts installs by their context and by the days on which they were active.
import { ENV_MARKERS } from '../../declaration/context.js';
import type { Received } from '../read/events.js';
import { booleanIn, numberIn, objectIn } from '../read/values.js';
import type { Rounded, Sender } from './cell.js';
import type { Mixes } from './mixes.js';
import type { Room } from './room.js';
import { type Column, type Entry, Table } from './table.js';

/** What stands for an install: an ID, or the summary of a day or a week. These are never added together. */
export type Source = 'ids' | 'day' | 'week';

export const SOURCES: readonly Source[] = ['ids', 'week', 'day'];

/** The columns that hold days in place of context. */
export const DATES = { active: ' active', firstInMonth: ' first in month', heartbeats: ' heartbeats' } as const;

const OF_EVENTS = ['app_version', 'os', 'arch', 'runtime', 'runtime_major', 'env_kind'];
const OF_SUMMARIES = ['app_version', 'os', 'arch', 'runtime', 'runtime_major', 'install_age'];
const ONCE: Rounded = { kind: 'rounded', count: 1 };

/** The senders of each value of the context, and of each day. */
export class Installs {
  /** Has an entry for each source. */
  readonly table: Table;
  private readonly mixes: Mixes;

  constructor(mixes: Mixes, minInstalls: number, room: Room) {
    this.mixes = mixes;
    this.table = new Table({
      minInstalls,
      room,
      treatmentOf: () => 'label',
      markOf: (_, field = ' ', value) => mixes.markOf(field, value, !field.startsWith(' ')),
    });
  }

  /** Counts the sender of a report, once under each value. Its mix must be open. */
  add(source: Source, { event, day, properties }: Received, sender: Sender): void {
    const entry = this.table.entry(source);
    if (!entry) return;
    for (const name of source === 'ids' ? OF_EVENTS : OF_SUMMARIES) {
      const value = properties[name];
      this.count(entry, name, (name === 'runtime_major' && numberIn(value)) || value, sender);
    }
    const markers = objectIn(properties.env_markers);
    if (markers) for (const name of ENV_MARKERS) this.count(entry, name, booleanIn(markers[name]), sender);
    this.count(entry, DATES.active, day, sender);
    if (event === 'heartbeat') this.count(entry, DATES.heartbeats, day, sender);
    if (source !== 'ids' && booleanIn(properties.first_in_month)) this.count(entry, DATES.firstInMonth, day, sender);
  }

  /** The columns of a source. */
  columnsOf(source: Source): ReadonlyMap<string, Column> {
    return this.table.events.get(source)?.get(undefined)?.columns ?? new Map();
  }

  private count(entry: Entry, name: string, value: unknown, sender: Sender): void {
    const column = value === undefined ? undefined : this.table.column(entry, name);
    const cell = column && this.table.cell(column, value);
    if (cell && this.mixes.note(cell.mark)) cell.add(ONCE, sender);
  }
}
