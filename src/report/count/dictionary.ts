// Every name and value in the input, once each. The table holds only their numbers.
import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { type Buckets, bucketOf } from '../../declaration/kinds/kind.js';
import { SUMMARY, WHERE } from '../../declaration/spec.js';
import { isDetail } from '../../declaration/summary/details.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { own } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import type { Schema, SchemaField } from '../schema.js';
import { CardinalityLimit } from './cardinality.js';
import { bucketsFor, FLAG_FIELDS, mayShow, RARE, type Treatment, treatmentOf } from './labels.js';
import { detailsOf, Strata, type Stratum } from './strata.js';

const MAX_VALUES = 5000;
const MAX_SIZE = 100_000;
const LISTS = [...FLAG_FIELDS, WHERE];
/** The fields of a failure that are its own. The others describe the run, however that ended. */
const FAILURE_FIELDS = ['outcome', 'error_code', 'error_causes', 'duration_ms', WHERE];

export type Outcome = 'succeeded' | 'failed' | 'cancelled';

/** Something that an install or a run can have: a value of the context or of a field, or an event as such. */
export interface Trait {
  readonly number: number;
  /** As in `os` or `built.target`, or `built.` for the event. The flags of a failed run are under `command_executed.flags` too. */
  readonly key: string;
  readonly value: string;
}

/** One event or, if it is counted by a field, its `part` with one value of that field. */
export interface Entry {
  readonly number: number;
  readonly event: string;
  readonly part: string | undefined;
  /** Only a run has one. Runs in a summary count as `failed` if any of them did. */
  readonly outcome: Outcome | undefined;
  /** Noisy summaries count installs, and are never added to runs. */
  readonly isNoisy: boolean;
  /** The event as such, and its part. */
  readonly traits: readonly Trait[];
  readonly total: Cell;
  readonly columns: Map<string, Column>;
}

/**
 * Why a list may lack members: it was `withheld`, it may have been `cut`, or it is `absent` from a format that leaves
 * out empty lists too.
 */
export type Gap = 'withheld' | 'cut' | 'absent';

/** One field of an entry. */
export interface Column {
  readonly event: string;
  readonly field: string;
  readonly key: string;
  readonly treatment: Treatment;
  readonly declared: SchemaField | undefined;
  readonly buckets: Buckets | undefined;
  readonly isDuration: boolean;
  /** True if a summary with `details` tells only some of its values. */
  readonly isDetail: boolean;
  /** Without a declaration, this is known only once an event has had a list there. */
  isList: boolean;
  readonly cells: Map<string, Cell>;
  /** The cells that stand for no shown value: `unfit` is for every ID, hash or text. */
  readonly others: Partial<Record<Gap | 'unfit', Cell>>;
  /** Of a stack, the innermost frame of the host's own. */
  readonly sites: Map<string, Cell>;
}

/** One thing that is counted: an entry's total, or a value in one of its columns. */
export interface Cell {
  readonly number: number;
  readonly column?: Column;
  readonly trait?: Trait;
  readonly gap?: Gap;
  /** Its value without an amount, as nearly all events have it. One object serves them all. */
  readonly plain: Value;
}

/** One cell that an event or summary has. The `amount` is a summary's count, the milliseconds of a duration, or NaN. */
export interface Value {
  readonly cell: Cell;
  readonly amount: number;
}

/** The chance with which an event or summary of this stratum tells a cell that it has. */
export const chanceOf = ({ column }: Cell, stratum: Stratum): number => (column?.isDetail ? detailsOf(stratum) : 1);

/** A string that was cut from the input would keep all the text around it in memory. */
const copyOf = (text: string): string => structuredClone(text);

/** Makes entries, columns, cells and traits on first use, within the limits on their number. */
export class Dictionary {
  readonly limit: CardinalityLimit = new CardinalityLimit();
  readonly strata: Strata = new Strata(this.limit);
  readonly entries: Entry[] = [];
  readonly cells: Cell[] = [];
  readonly traits: Trait[] = [];
  readonly contexts: (readonly Trait[])[] = [];
  readonly traitsByKey: Map<string, Map<string, Trait>> = new Map();
  /** The entry of a summary as such. */
  readonly summary: Entry;
  private readonly entriesByPart = new Map<string, Map<string | undefined, Entry[]>>();
  private readonly contextNumbers = new Map<number, number>();
  private readonly declared: Schema | undefined;
  private columnCount = 0;

  constructor(declared: Schema | undefined) {
    this.declared = declared;
    this.summary = this.entry(SUMMARY, undefined, undefined) as Entry;
  }

  hasEvent(event: string): boolean {
    return this.entriesByPart.has(event);
  }

  /** `undefined` if there is no room for it. */
  entry(event: string, given: string | undefined, outcome: Outcome | undefined, isNoisy = false): Entry | undefined {
    const siblings = this.entriesByPart.get(event)?.get(given);
    const known = siblings?.find((each) => each.outcome === outcome && each.isNoisy === isNoisy);
    if (known) return known;
    const spec = this.declared?.catalog.get(event);
    // A summary does not name the field that it counts an event by.
    const by = COUNTED_BY.get(event) ?? spec?.by ?? '(by)';
    const label = given === undefined ? undefined : this.partLabel(given, by, own(spec?.fields, by));
    if (label !== given) return this.entry(event, label, outcome, isNoisy);
    if (!this.hasRoom(event, given)) return undefined;
    const [name, part] = [copyOf(event), given && copyOf(given)];
    const traits = [this.trait(`${name}.`, ''), ...(part === undefined ? [] : [this.trait(keyOf(name, by), part)])];
    const [number, total] = [this.entries.length, this.newCell({})];
    const entry = { number, event: name, part, outcome, isNoisy, traits, total, columns: new Map() };
    this.entries.push(entry);
    const parts = ensure(this.entriesByPart, name, () => new Map<string | undefined, Entry[]>());
    ensure(parts, part, () => []).push(entry);
    return entry;
  }

  /** `undefined` for a field that is left out. */
  column({ event, part, columns }: Entry, field: string): Column | undefined {
    let column = columns.get(field);
    if (!column && this.hasRoom(event, part, field)) {
      const treatment = treatmentOf(event, field, this.declared);
      const declared = own(this.declared?.catalog.get(event)?.fields, field);
      const [key, buckets] = [keyOf(event, field), bucketsFor(field, treatment)];
      const kind = {
        buckets,
        isDuration: buckets === DURATION_BUCKETS,
        isDetail: isDetail(event, field),
        isList: declared?.kind.isList ?? LISTS.includes(field),
      };
      column = { event, field, key, treatment, declared, ...kind, cells: new Map(), others: {}, sites: new Map() };
      columns.set(field, column);
      this.columnCount++;
    }
    return column?.treatment === 'hidden' ? undefined : column;
  }

  /** The cell of a value in an event, or of a label in a summary. `undefined` for what no field sends, such as an object. */
  cell(column: Column, value: unknown): Cell | undefined {
    const given = labelOf(column, value);
    if (given === undefined) return undefined;
    const known = column.cells.get(given);
    if (known) return known;
    const label = column.declared?.admit(given) ?? given;
    if (!mayShow(label, column.treatment)) return this.other(column, 'unfit');
    return this.cellIn(column.cells, column, label, column.treatment !== 'stack');
  }

  /** The cell of the innermost frame of a stack. */
  site(column: Column, frame: string): Cell {
    return column.sites.get(frame) ?? this.cellIn(column.sites, column, mayShow(frame, 'stack') ? frame : RARE, true);
  }

  other(column: Column, kind: Gap | 'unfit'): Cell {
    column.others[kind] ??= this.newCell(kind === 'unfit' ? { column } : { column, gap: kind });
    return column.others[kind];
  }

  /** The trait with this value, or with `rare` if the key has too many values. */
  trait(key: string, given: string): Trait {
    const values = ensure(this.traitsByKey, key, () => new Map<string, Trait>());
    const known = values.get(given);
    if (known) return known;
    if (given !== RARE && !this.limit.admits(key, given, values.size, MAX_VALUES)) return this.trait(key, RARE);
    const trait = { number: this.traits.length, key, value: copyOf(given) };
    this.traits.push(trait);
    values.set(trait.value, trait);
    return trait;
  }

  /** The same traits in the same order get the same number. */
  numberOfContext(context: readonly Trait[]): number {
    const hash = context.reduce((sum, { number }) => Math.imul(sum ^ number, 0x9e3779b1) >> 2, 1);
    for (let slot = hash; ; slot++) {
      const number = this.contextNumbers.get(slot) ?? this.contexts.length;
      const known = this.contexts[number];
      if (known?.length === context.length && known.every((trait, at) => trait === context[at])) return number;
      if (known) continue;
      this.contextNumbers.set(slot, number);
      return this.contexts.push(context) - 1;
    }
  }

  private partLabel(given: string, by: string, declared: SchemaField | undefined): string {
    const label = declared?.admit(given) ?? given;
    return mayShow(label, declared || by === 'command' ? 'label' : 'unknown') ? label : RARE;
  }

  private cellIn(cells: Map<string, Cell>, column: Column, given: string, hasTrait: boolean): Cell {
    const { key } = column;
    const fits = this.limit.admits(key, given, cells.size, MAX_VALUES) && this.hasRoom(key, given);
    const label = copyOf(fits ? given : RARE);
    return ensure(cells, label, () => this.newCell({ column, trait: hasTrait ? this.trait(key, label) : undefined }));
  }

  private hasRoom(...names: (string | undefined)[]): boolean {
    return this.limit.admits('name', names.join(), this.cells.length + this.columnCount, MAX_SIZE);
  }

  private newCell({ column, trait, gap }: Omit<Cell, 'number' | 'plain'>): Cell {
    const plain = { cell: undefined as unknown as Cell, amount: Number.NaN };
    const cell = { number: this.cells.length, column, trait, gap, plain };
    plain.cell = cell;
    this.cells.push(cell);
    return cell;
  }
}

/** The key of a field's traits. */
export function keyOf(event: string, field: string): string {
  return `${event === 'command_failed' && !FAILURE_FIELDS.includes(field) ? 'command_executed' : event}.${field}`;
}

function labelOf({ buckets }: Column, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  if (typeof value !== 'number') return undefined;
  return buckets ? bucketOf(buckets, value) : `${value}`;
}
