// Converts the properties of an event or summary to the interned values that the report counts.
import { isAmount } from '../../declaration/kinds/kind.js';
import { WHERE } from '../../declaration/spec.js';
import type { Received } from '../read/events.js';
import { amountIn, booleanIn, guessType, listIn } from '../read/values.js';
import type { SchemaEvent } from '../schema.js';
import type { Cell, Column, Dictionary, Entry, Gap, Value } from './dictionary.js';
import { crashSiteOf, FLAG_FIELDS } from './labels.js';
import type { Counted } from './summary.js';

const MAX_LIST = 1024;
/**
 * Older askfirst versions limited lists to 16 items, and that limit still applies to users who consented then. A list
 * of exactly this length may be truncated.
 */
const FORMER_MAX = 16;
/**
 * The list fields that a run always sends, even when empty, by outcome. A missing one means that the user opted out of
 * it.
 */
const RUN_LISTS = { succeeded: FLAG_FIELDS, failed: [...FLAG_FIELDS, WHERE], cancelled: FLAG_FIELDS };

/** Restores the original type of a value that an export, such as CSV, has turned into a string. */
function typedFor(column: Column, value: unknown, isUntyped: boolean | undefined): unknown {
  if (isUntyped && Array.isArray(value)) return value.map((member) => typedFor(column, member, true));
  if (typeof value !== 'string') return value;
  const list = listIn(value);
  if (list) return list;
  if (column.treatment === 'boolean') return booleanIn(value) ?? value;
  if (column.treatment === 'integer' || column.isDuration) {
    const amount = amountIn(value);
    return Number.isNaN(amount) ? value : amount;
  }
  return column.treatment === 'unknown' && isUntyped ? guessType(value) : value;
}

/**
 * Returns true if a list field may have been truncated at its maximum length. `length` items arrived, and `details` is
 * the probability that an item was sent, since a summary sends a random sample.
 */
function mayBeCut({ declared, field }: Column, length: number, details = 1): boolean {
  const [all, max] = [declared?.labels?.length ?? Infinity, declared?.max ?? Infinity];
  if (FLAG_FIELDS.includes(field) || length >= all) return false;
  if (details === 1) return length === FORMER_MAX || length >= max;
  // The sampled length of a full list is binomial, and is hardly ever two standard deviations below its mean.
  return max < all && length >= max * details - 2 * Math.sqrt(max * details * (1 - details));
}

/** Returns the countable items of a list field. A stack also yields its crash site, unless the run was cancelled. */
function cellsOfList(dictionary: Dictionary, entry: Entry, column: Column, list: unknown[]): Cell[] {
  const site = entry.outcome === 'cancelled' ? undefined : crashSiteOf(list, column.treatment);
  const cells = new Set(list.slice(0, MAX_LIST).map((member) => dictionary.cell(column, member)));
  if (site) cells.add(dictionary.site(column, site));
  else if (mayBeCut(column, list.length)) cells.add(dictionary.other(column, 'cut'));
  return [...cells].filter((cell) => cell !== undefined);
}

function addGaps(dictionary: Dictionary, entry: Entry, values: Value[], gap: Gap, has: (field: string) => boolean) {
  for (const field of entry.outcome ? RUN_LISTS[entry.outcome] : []) {
    const column = has(field) ? undefined : dictionary.column(entry, field);
    if (column) values.push(dictionary.other(column, gap).plain);
  }
}

/** Returns the countable values of a single event, with markers for lists that are missing or may be truncated. */
export function valuesOfEvent(dictionary: Dictionary, entry: Entry, received: Received): Value[] {
  const { properties, isUntyped, isFlattened } = received;
  const values: Value[] = [entry.total.plain];
  for (const field in properties) {
    const column = dictionary.column(entry, field);
    if (!column) continue;
    const value = typedFor(column, properties[field], isUntyped);
    if (Array.isArray(value)) {
      column.isList = true;
      if (value.length === 0) continue;
      for (const cell of cellsOfList(dictionary, entry, column, value)) values.push(cell.plain);
    } else {
      const cell = dictionary.cell(column, value);
      if (cell) values.push(column.isDuration && isAmount(value) ? { cell, amount: value } : cell.plain);
    }
  }
  addGaps(dictionary, entry, values, isFlattened ? 'absent' : 'withheld', (field) => Boolean(properties[field]));
  return values;
}

/**
 * Returns the countable values of one event in a summary. A summary sends a random sample of values such as flags, each
 * with the probability `details`.
 */
export function valuesOfSummary(
  dictionary: Dictionary,
  entry: Entry,
  counted: Counted,
  details: number,
  declared: SchemaEvent | undefined,
): Value[] {
  const values: Value[] = counted.total > 0 ? [{ cell: entry.total, amount: counted.total }] : [];
  const lengths = new Map<Column | undefined, number>();
  // Check every declared list for truncation, because sampling may have left none of its items in the summary.
  for (const [field, { max }] of details < 1 ? Object.entries(declared?.fields ?? {}) : []) {
    if (max !== undefined) lengths.set(dictionary.column(entry, field), 0);
  }
  for (const { field, value, count: amount } of counted.values) {
    const column = amount > 0 ? dictionary.column(entry, field) : undefined;
    const cell = column && dictionary.cell(column, value);
    if (!column || !cell) continue;
    values.push({ cell, amount });
    if (entry.outcome === 'failed' && field === WHERE) values.push({ cell: dictionary.site(column, value), amount });
    lengths.set(column, (lengths.get(column) ?? 0) + 1);
  }
  for (const [column, length] of lengths) {
    if (column && mayBeCut(column, length, column.isDetail ? details : 1))
      values.push(dictionary.other(column, 'cut').plain);
  }
  addGaps(dictionary, entry, values, 'absent', (name) => counted.values.some(({ field }) => field === name));
  return values;
}
