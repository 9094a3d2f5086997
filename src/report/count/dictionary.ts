// Interns every name and value in the report's input, so that the table of events needs to store only their numbers.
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
/**
 * The fields that describe a failure itself. The other fields of `command_failed` describe the run, and are merged with
 * those of `command_executed`.
 */
const FAILURE_FIELDS = ['outcome', 'error_code', 'error_causes', 'duration_ms', WHERE];

/** How a run ended. */
export type Outcome = 'succeeded' | 'failed' | 'cancelled';

/**
 * An interned key-value pair that an install or run can have, such as `os=linux`, a field's value, or the fact that an
 * event occurred.
 */
export interface Trait {
  readonly number: number;
  /**
   * The key of an interned key-value pair: a property of the install (`os`), an event's field (`built.target`), or an
   * event alone (`built.`). The flags of failed runs use `command_executed.flags` too.
   */
  readonly key: string;
  readonly value: string;
}

/**
 * One kind of event in the report's input. An event that is counted separately for each value of a field, as runs are
 * by command, has one of these per value, which is in `part`.
 */
export interface Entry {
  readonly number: number;
  readonly event: string;
  readonly part: string | undefined;
  /**
   * How the run ended, or `undefined` for an event that is not a run. A summary's mix of failed and cancelled runs
   * counts as `failed`.
   */
  readonly outcome: Outcome | undefined;
  /**
   * True if the data comes from summaries with randomized-response noise. Those count installs, so they are never added
   * to counts of runs.
   */
  readonly isNoisy: boolean;
  /** The key-value pairs for the event itself and, if it is split by a field, for that field's value. */
  readonly traits: readonly Trait[];
  readonly total: Cell;
  readonly columns: Map<string, Column>;
}

/**
 * Why a list field may be incomplete: the user opted out of it (`withheld`), it may have been truncated (`cut`), or it
 * is missing in a format that also omits empty lists (`absent`).
 */
export type Gap = 'withheld' | 'cut' | 'absent';

/** One field of one kind of event, with the values seen in it. */
export interface Column {
  readonly event: string;
  readonly field: string;
  readonly key: string;
  readonly treatment: Treatment;
  readonly declared: SchemaField | undefined;
  readonly buckets: Buckets | undefined;
  readonly isDuration: boolean;
  /** True if a summary includes only a random sample of this field's values, to make summaries harder to link. */
  readonly isDetail: boolean;
  /**
   * True if the field holds lists. If the report lacks the tool's telemetry schema, it is set at the first list seen.
   */
  isList: boolean;
  readonly cells: Map<string, Cell>;
  /**
   * Placeholders that are counted instead of a value: one for each reason that a list is incomplete, and `unfit` for
   * any ID, hash or free text.
   */
  readonly others: Partial<Record<Gap | 'unfit', Cell>>;
  /** For a stack field, the crash sites: the innermost frames in the tool's own code. */
  readonly sites: Map<string, Cell>;
}

/** One countable item: an event's total, or one value of one of its fields. */
export interface Cell {
  readonly number: number;
  readonly column?: Column;
  readonly trait?: Trait;
  readonly gap?: Gap;
  /** A shared object for an occurrence that has no amount. Nearly all are like that, so sharing saves allocations. */
  readonly plain: Value;
}

/**
 * An occurrence of a countable item in an event or summary. `amount` is the count in a summary, the milliseconds of a
 * duration, or NaN.
 */
export interface Value {
  readonly cell: Cell;
  readonly amount: number;
}

/**
 * Returns the probability that a counted value was sent. It is below 1 only for fields such as flags, of whose values a
 * summary sends a random sample for privacy.
 */
export const inclusionProbabilityOf = ({ column }: Cell, stratum: Stratum): number =>
  column?.isDetail ? detailsOf(stratum) : 1;

/** Copies a string. In V8 a substring keeps its parent string alive, which would keep the input in memory. */
const copyOf = (text: string): string => structuredClone(text);

/** Interns the events, fields and values of the report's input on first use, within the cardinality limits. */
export class Dictionary {
  readonly limit: CardinalityLimit = new CardinalityLimit();
  readonly strata: Strata = new Strata(this.limit);
  readonly entries: Entry[] = [];
  readonly cells: Cell[] = [];
  readonly traits: Trait[] = [];
  readonly contexts: (readonly Trait[])[] = [];
  readonly traitsByKey: Map<string, Map<string, Trait>> = new Map();
  /** The pseudo-event under which summaries themselves are counted, whatever they contain. */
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

  /**
   * Finds or creates the record of a kind of event. `given` is the value that it is split by, such as the command.
   * Returns `undefined` at the cardinality limit.
   */
  entry(event: string, given: string | undefined, outcome: Outcome | undefined, isNoisy = false): Entry | undefined {
    const siblings = this.entriesByPart.get(event)?.get(given);
    const known = siblings?.find((each) => each.outcome === outcome && each.isNoisy === isNoisy);
    if (known) return known;
    const spec = this.declared?.catalog.get(event);
    // A summary's key `EVENT:VALUE` does not name the value's field. `(by)` is a placeholder for that name if the
    // tool's telemetry schema does not give it either.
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

  /**
   * Finds or creates the record of an event's field. Returns `undefined` if the field is never published, as with IDs,
   * or the cardinality limit is reached.
   */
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

  /**
   * Finds or creates the countable item for a field's value. Returns `undefined` for a type that no field sends, such
   * as an object.
   */
  cell(column: Column, value: unknown): Cell | undefined {
    const given = labelOf(column, value);
    if (given === undefined) return undefined;
    const known = column.cells.get(given);
    if (known) return known;
    const label = column.declared?.admit(given) ?? given;
    if (!mayShow(label, column.treatment)) return this.other(column, 'unfit');
    return this.cellIn(column.cells, column, label, column.treatment !== 'stack');
  }

  /** Finds or creates the countable item for a crash site, which is the innermost frame of a stack. */
  site(column: Column, frame: string): Cell {
    return column.sites.get(frame) ?? this.cellIn(column.sites, column, mayShow(frame, 'stack') ? frame : RARE, true);
  }

  other(column: Column, kind: Gap | 'unfit'): Cell {
    column.others[kind] ??= this.newCell(kind === 'unfit' ? { column } : { column, gap: kind });
    return column.others[kind];
  }

  /** Interns a key-value pair. If the key already has too many distinct values, the catch-all value `rare` is used. */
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

  /**
   * Interns an install's list of properties, such as operating system and runtime, and returns its index. Equal lists
   * in the same order get the same index.
   */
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

/**
 * Returns the `EVENT.FIELD` key under which a field is counted. Fields that failed and successful runs share go under
 * `command_executed`.
 */
export function keyOf(event: string, field: string): string {
  return `${event === 'command_failed' && !FAILURE_FIELDS.includes(field) ? 'command_executed' : event}.${field}`;
}

function labelOf({ buckets }: Column, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  if (typeof value !== 'number') return undefined;
  return buckets ? bucketOf(buckets, value) : `${value}`;
}
