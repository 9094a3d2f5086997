// Rebuilds nested events from the flat columns of a table, such as a CSV export.
import { MAX_LENGTH } from '../../declaration/kinds/list-of.js';
import { isObject, parseObject } from '../../platform/json.js';
import { normalizedName, type Spelling } from './spelling.js';

type Tree = Record<string, unknown>;
type Path = (string | number)[];

type FieldNames = ReadonlySet<string>;

const TOP_LEVEL = ['event', 'uuid', 'id', 'timestamp', 'distinct_id', 'service', 'properties', '*'];
const TOP_LEVEL_BY_NORMALIZED_NAME = new Map(TOP_LEVEL.map((part) => [normalizedName(part), part]));
/** Matches the columns that PostHog adds to an export, which are ignored without a warning. */
const OF_POSTHOG = /(^|\.)\$|^(team|person|elements|created|inserted|_|set|ip$|site|bq|url|library|time$)/i;
const PROPERTY = /^properties[._ ]\s*([^$].*)/i;

/** The most columns that a table may have. It is more than a spreadsheet allows. */
const MAX_COLUMNS = 20_000;
const MAX_NAME_LENGTH = 1000;

/** Thrown for an input file that cannot be read at all. The message says why. */
export class Unreadable extends Error {}

const nameOf = (column: string): string => column.trim().replace(/^\*\./, '');

/**
 * Splits a name such as `cache.hit.true` into a field and its value. It splits after a known field, or else at the
 * first dot before a digit (for values like `1.2`), or else at the last dot.
 */
function fieldAndValue(both: string, isField: (name: string) => boolean): string[] {
  const dots = [...both.matchAll(/\./g)].map(({ index }) => index);
  const afterKnown = dots.findLast((at) => isField(both.slice(0, at)));
  const at = afterKnown ?? dots.find((each) => /\d/.test(both.charAt(each + 1))) ?? both.lastIndexOf('.');
  return [both.slice(0, at), both.slice(at + 1)];
}

/** Returns the top-level key of an event, such as `timestamp` or `properties`, that a column belongs to. */
function partOf(column: string): string | undefined {
  const name = nameOf(column);
  return TOP_LEVEL_BY_NORMALIZED_NAME.get(normalizedName(name)) ?? (PROPERTY.test(name) ? 'properties' : undefined);
}

/**
 * Splits a flattened property name into nested keys, where a number is an array index. Names may contain dots, so only
 * known patterns are split.
 */
function keysOf(property: string, isField: (name: string) => boolean): Path {
  if (isField(property)) return [property];
  const [, counts = '', key = '', fields = '', both] = /^(counts)\.(.+?)\.(fields)\.(.+\..+)$/i.exec(property) ?? [];
  if (both) return [counts, key, fields, ...fieldAndValue(both, isField)];
  const nested = /^(counts)\.(.+)\.(total)$/i.exec(property) ?? /^(env.?markers)\.(.+)$/i.exec(property);
  if (nested) return nested.slice(1);
  const [, list, index] = /^(.+)\.(\d+)$/.exec(property) ?? [];
  return list ? [list, Number(index)] : [property];
}

/**
 * Returns the key path in an event for a column name, or an empty path to skip the column. `isGuessed` is true if the
 * export changed the name's case or wording and the original is unknown.
 */
function pathOf(column: string, spelling: Spelling, fields: FieldNames): { path: Path; isGuessed: boolean } {
  const [name, part] = [nameOf(column), partOf(column)];
  const property = PROPERTY.exec(name)?.[1];
  if (name.length > MAX_NAME_LENGTH) return { path: [], isGuessed: false };
  if (!part || !property) return { path: part ? [part] : [], isGuessed: false };
  const isRespelled = !name.startsWith('properties');
  let isGuessed = false;
  function asSent(word: string): string {
    const known = spelling.find(word);
    if (known || !isRespelled) return known ?? word;
    if (word.includes(':')) return word.split(/:(.*)/s, 2).map(asSent).join(':');
    isGuessed = true;
    return word.toLowerCase();
  }
  const keys = keysOf(property, (each) => fields.has(each) || fields.has(spelling.find(each) ?? ''));
  if (typeof keys[1] === 'number' && keys[1] >= MAX_LENGTH) return { path: [], isGuessed: false };
  // Nested keys keep their case unless the export has visibly renamed the header, because `Error` and `error` are
  // different values.
  const isName = (at: number): boolean => at === 0 || isRespelled;
  const path = keys.map((key, at) => (typeof key === 'string' && isName(at) ? asSent(key) : key));
  if (keys.length === 1 || typeof path[1] === 'number') path[0] = `${path[0]}`.replaceAll(' ', '_');
  return { path: [part, ...path], isGuessed };
}

/** Returns true if these column names are the header of a table of events. */
export function isHeader(columns: readonly string[]): boolean {
  const names = columns.map(partOf);
  return names.includes('*') || (names.includes('event') && names.includes('properties'));
}

/**
 * Returns the required column (`event` or `properties`) that a header lacks, if it otherwise looks like a table of
 * events.
 */
export function missingColumn(columns: readonly string[]): string | undefined {
  const names = columns.map(partOf).filter(Boolean);
  if (new Set(names).size < 2 || isHeader(columns)) return undefined;
  return names.includes('event') ? 'properties' : 'event';
}

function place(tree: Tree, path: Path, value: unknown, depth = 0): void {
  const key = path[depth] as string;
  if (key === '__proto__') return;
  if (depth === path.length - 1) {
    // Array items are appended, not assigned by index, so that a huge index cannot create a huge array.
    tree[Array.isArray(tree) ? tree.length : key] = value;
    return;
  }
  const isList = typeof path[depth + 1] === 'number';
  const fits = Object.hasOwn(tree, key) && (isList ? Array.isArray(tree[key]) : isObject(tree[key]));
  if (!fits) tree[key] = isList ? [] : {};
  place(tree[key] as Tree, path, value, depth + 1);
}

/**
 * What is needed to interpret a table's header: the known names, and a callback for columns that are skipped or
 * guessed.
 */
export interface Headers {
  readonly spelling: Spelling;
  unclear(column: string, how: 'left out' | 'guessed at'): void;
}

/**
 * Returns a function that converts a table row to an event. The event is marked `isUntyped` if its properties are
 * spread over separate columns.
 */
export function rowReader(
  columns: readonly string[],
  { spelling, unclear }: Headers,
): (cells: readonly unknown[]) => Tree {
  const undotted = columns.flatMap((column) => /\.fields\.([^.]+)\.[^.]+$/i.exec(column)?.[1] ?? []);
  const fields = new Set([...spelling.fields, ...undotted]);
  const all = columns.map((column, at) => ({ at, column, ...pathOf(column, spelling, fields) }));
  for (const { column, path, isGuessed } of isHeader(columns) ? all : []) {
    if (isGuessed) unclear(column, 'guessed at');
    else if (path.length === 0 && nameOf(column) && !OF_POSTHOG.test(nameOf(column))) unclear(column, 'left out');
  }
  const indexOf = ({ path }: { path: Path }): number => (typeof path[2] === 'number' ? path[2] : 0);
  const places = all
    .filter(({ path }) => path.length > 0)
    .sort((a, b) => a.path.length - b.path.length || indexOf(a) - indexOf(b));
  const isUntyped = places.every(({ path }) => `${path}` !== 'properties');
  return (cells) => {
    const event: Tree = { isUntyped };
    for (const { at, path } of places) {
      const cell = cells[at];
      if (cell === '' || cell === null || cell === undefined) continue;
      const isJson = path.length === 1 && (path[0] === 'properties' || path[0] === '*') && typeof cell === 'string';
      place(event, path, isJson ? (parseObject(cell) ?? cell) : cell);
    }
    return isObject(event['*']) ? event['*'] : event;
  };
}

/**
 * Returns a function that converts the rows under a header to events. Throws `Unreadable` if there are too many
 * columns.
 */
export function tableReader(columns: readonly string[], headers: Headers): ReturnType<typeof rowReader> {
  if (columns.length <= MAX_COLUMNS) return rowReader(columns, headers);
  throw new Unreadable(`its table has over ${MAX_COLUMNS.toLocaleString('en')} columns. Export it as JSON Lines.`);
}
