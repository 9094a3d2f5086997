import type { Buckets } from '../../declaration/kinds/kind.js';
import { bucketOf } from '../../declaration/kinds/kind.js';
import { Cell } from './cell.js';
import type { Durations } from './durations.js';
import { bucketsFor, isWhereOf, mayShow, RARE, type Treatment } from './labels.js';
import type { Room } from './room.js';
import type { Counted } from './summary.js';

const MAX_VALUES = 5000;
const MAX_SIZE = 100_000;

/** The values of one field. */
export interface Column {
  readonly event: string;
  readonly field: string;
  readonly treatment: Treatment;
  readonly buckets: Buckets | undefined;
  readonly cells: Map<string, Cell>;
  /** The reports whose value may not be shown. */
  withheld?: Cell;
  /** The senders of a list, which may have been empty. */
  lists?: Cell;
  /** Of a duration, the values themselves, which only events have. */
  durations?: Durations;
}

/** Runs that did not succeed are kept apart by these, so that some can be left out of every figure. */
export interface Ending {
  readonly outcome: 'failed' | 'cancelled';
  readonly release: string | undefined;
}

/** One event or, if it is counted by a field, its `part` with one value of that field. */
export interface Entry {
  readonly event: string;
  readonly part: string | undefined;
  readonly ending?: Ending;
  readonly total: Cell;
  readonly columns: Map<string, Column>;
}

/** What a table needs to know of the rest. */
export interface Rules {
  readonly minInstalls: number;
  readonly room: Room;
  treatmentOf(event: string, field: string): Treatment;
  /** `field` is missing for the event itself. */
  markOf(event: string, field: string | undefined, value: string): string;
}

/** A string that was cut from the input would keep all the text around it in memory. */
export const copyOf = (text: string): string => structuredClone(text);

/** Cells of one unit, by event, part, field and value. */
export class Table {
  readonly events: Map<string, Map<string | undefined, Entry>> = new Map();
  private readonly rules: Rules;
  private size = 0;

  constructor(rules: Rules) {
    this.rules = rules;
  }

  /** `undefined` if there is no room for it. */
  entry(event: string, part?: string, ending?: Ending): Entry | undefined {
    const key = ending ? JSON.stringify([part, ending.outcome, ending.release]) : part;
    const known = this.events.get(event)?.get(key);
    if (known) return known;
    if (part !== undefined && !mayShow(part, 'label')) return this.entry(event, RARE, ending);
    if (!this.hasRoom(event, key))
      return ending?.release ? this.entry(event, part, { ...ending, release: undefined }) : undefined;
    const total = this.newCell(event, undefined, part ?? '');
    const entry: Entry = { event: copyOf(event), part: part && copyOf(part), ending, total, columns: new Map() };
    this.events.set(entry.event, (this.events.get(event) ?? new Map()).set(key && copyOf(key), entry));
    return entry;
  }

  /** `undefined` for a field that is left out. */
  column({ event, part, columns }: Entry, field: string, given?: Treatment): Column | undefined {
    let column = columns.get(field);
    if (!column && this.hasRoom(event, part, field)) {
      const treatment = given ?? this.rules.treatmentOf(event, field);
      column = { event, field, treatment, buckets: bucketsFor(field, treatment), cells: new Map() };
      columns.set(field, column);
      this.size++;
    }
    return column?.treatment === 'hidden' ? undefined : column;
  }

  /** `undefined` for what no field sends, such as an object. */
  cell(column: Column, value: unknown, treatment: Treatment = column.treatment): Cell | undefined {
    const label = labelOf(column, value);
    if (label === undefined) return undefined;
    const known = column.cells.get(label);
    if (known) return known;
    const { event, field, cells } = column;
    if (!mayShow(label, treatment)) {
      column.withheld ??= this.newCell(event, field, RARE);
      return column.withheld;
    }
    const fits = this.rules.room.admits(`value of ${event}.${field}`, label, cells.size, MAX_VALUES);
    return this.cellFor(column, fits && this.hasRoom(event, field, label) ? label : RARE);
  }

  /** The cells that a summary sets under one of its keys, each with its count. */
  *cellsIn(
    entry: Entry,
    { total, values }: Counted,
  ): Generator<{ cell: Cell; count: number; column?: Column; value: string }> {
    if (total > 0) yield { cell: entry.total, count: total, value: '' };
    for (const { field, value, count } of values) {
      const column = count > 0 ? this.column(entry, field) : undefined;
      // No value in a summary is free text.
      const cell = column && this.cell(column, value, isWhereOf(entry.event, field) ? 'stack' : 'label');
      if (cell) yield { cell, count, column, value };
    }
  }

  private hasRoom(...names: (string | undefined)[]): boolean {
    return this.rules.room.admits('name', names.join(), this.size, MAX_SIZE);
  }

  private cellFor({ event, field, cells }: Column, label: string): Cell {
    const cell = cells.get(label) ?? this.newCell(event, field, label);
    if (!cells.has(label)) cells.set(copyOf(label), cell);
    return cell;
  }

  private newCell(event: string, field: string | undefined, value: string): Cell {
    this.size++;
    return new Cell(
      this.rules.minInstalls,
      this.rules.markOf(event, field, value),
      field ? `${event}.${field}` : event,
    );
  }
}

function labelOf({ buckets }: Column, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  if (typeof value !== 'number') return undefined;
  return buckets ? bucketOf(buckets, value) : `${value}`;
}
