// Puts an event together again from the columns of a table.
import { MAX_LENGTH } from '../../declaration/kinds/list-of.js';
import { isObject, parseObject } from '../../platform/json.js';
import { essenceOf, type Spelling } from './spelling.js';

type Tree = Record<string, unknown>;
type Path = (string | number)[];

type FieldNames = ReadonlySet<string>;

const TOP_LEVEL = ['event', 'uuid', 'id', 'timestamp', 'distinct_id', 'service', 'properties', '*'];
const TOP_LEVEL_BY_ESSENCE = new Map(TOP_LEVEL.map((part) => [essenceOf(part), part]));
/** What PostHog adds to an export. */
const OF_POSTHOG = /(^|\.)\$|^(team|person|elements|created|inserted|_|set|ip$|site|bq|url|library|time$)/i;
const PROPERTY = /^properties[._ ]\s*([^$].*)/i;

/** More than a spreadsheet has. */
const MAX_COLUMNS = 20_000;
const MAX_NAME_LENGTH = 1000;

/** A file of which nothing can be read. The message says why. */
export class Unreadable extends Error {}

const nameOf = (column: string): string => column.trim().replace(/^\*\./, '');

/** `cache.hit.true` as a field and its value. Where the field is not known, a value that starts with a digit may hold dots. */
function fieldAndValue(both: string, isField: (name: string) => boolean): string[] {
  const dots = [...both.matchAll(/\./g)].map(({ index }) => index);
  const afterKnown = dots.findLast((at) => isField(both.slice(0, at)));
  const at = afterKnown ?? dots.find((each) => /\d/.test(both.charAt(each + 1))) ?? both.lastIndexOf('.');
  return [both.slice(0, at), both.slice(at + 1)];
}

/** The part of an event that a column belongs to. */
function partOf(column: string): string | undefined {
  const name = nameOf(column);
  return TOP_LEVEL_BY_ESSENCE.get(essenceOf(name)) ?? (PROPERTY.test(name) ? 'properties' : undefined);
}

/** The keys that lead to a property. A number is a place in a list. Names may hold dots, so only known shapes are taken apart. */
function keysOf(property: string, isField: (name: string) => boolean): Path {
  if (isField(property)) return [property];
  const [, counts = '', key = '', fields = '', both] = /^(counts)\.(.+?)\.(fields)\.(.+\..+)$/i.exec(property) ?? [];
  if (both) return [counts, key, fields, ...fieldAndValue(both, isField)];
  const nested = /^(counts)\.(.+)\.(total)$/i.exec(property) ?? /^(env.?markers)\.(.+)$/i.exec(property);
  if (nested) return nested.slice(1);
  const [, list, index] = /^(.+)\.(\d+)$/.exec(property) ?? [];
  return list ? [list, Number(index)] : [property];
}

/** The keys that lead to a column's place in an event. It `isGuessed` if it was respelled, and has a name that is not known. */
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
  // A summary's values keep their spelling unless the header shows that it was changed: `Error` is not `error`.
  const isName = (at: number): boolean => at === 0 || isRespelled;
  const path = keys.map((key, at) => (typeof key === 'string' && isName(at) ? asSent(key) : key));
  if (keys.length === 1 || typeof path[1] === 'number') path[0] = `${path[0]}`.replaceAll(' ', '_');
  return { path: [part, ...path], isGuessed };
}

/** Whether these are the names of the columns of a table of events. */
export function isHeader(columns: readonly string[]): boolean {
  const names = columns.map(partOf);
  return names.includes('*') || (names.includes('event') && names.includes('properties'));
}

/** The column that is needed and missing, if these are the names of some other columns of events. */
export function missingColumn(columns: readonly string[]): string | undefined {
  const names = columns.map(partOf).filter(Boolean);
  if (new Set(names).size < 2 || isHeader(columns)) return undefined;
  return names.includes('event') ? 'properties' : 'event';
}

function place(tree: Tree, path: Path, value: unknown, depth = 0): void {
  const key = path[depth] as string;
  if (key === '__proto__') return;
  if (depth === path.length - 1) {
    // A list has no gaps, so a high index costs nothing.
    tree[Array.isArray(tree) ? tree.length : key] = value;
    return;
  }
  const isList = typeof path[depth + 1] === 'number';
  const fits = Object.hasOwn(tree, key) && (isList ? Array.isArray(tree[key]) : isObject(tree[key]));
  if (!fits) tree[key] = isList ? [] : {};
  place(tree[key] as Tree, path, value, depth + 1);
}

/** What helps to read a header, and who is told of the columns in it that are left out or guessed at. */
export interface Headers {
  readonly spelling: Spelling;
  unclear(column: string, how: 'left out' | 'guessed at'): void;
}

/** Creates the function that makes an event of a row. A property in a column of its own has lost its type. */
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

/** `rowReader` for the header of a table. Throws `Unreadable` for one with too many columns. */
export function tableReader(columns: readonly string[], headers: Headers): ReturnType<typeof rowReader> {
  if (columns.length <= MAX_COLUMNS) return rowReader(columns, headers);
  throw new Unreadable(`its table has over ${MAX_COLUMNS.toLocaleString('en')} columns. Export it as JSON Lines.`);
}
