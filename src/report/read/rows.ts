// Puts an event together again from the columns of a table.
import { isObject, parseObject } from '../../platform/json.js';

type Tree = Record<string, unknown>;
type Path = (string | number)[];

/** Names of fields. They may hold dots, so they help to take the name of a column apart. */
export type FieldNames = ReadonlySet<string>;

const TOP_LEVEL = ['event', 'uuid', 'id', 'timestamp', 'distinct_id', 'service', 'properties', '*'];

/** `cache.hit.true` as a field and its value. Where the field is not known, a value that starts with a digit may hold dots. */
function fieldAndValue(both: string, fields: FieldNames): string[] {
  const dots = [...both.matchAll(/\./g)].map(({ index }) => index);
  const afterKnown = dots.findLast((at) => fields.has(both.slice(0, at)));
  const at = afterKnown ?? dots.find((each) => /\d/.test(both.charAt(each + 1))) ?? both.lastIndexOf('.');
  return [both.slice(0, at), both.slice(at + 1)];
}

/** The keys that lead to a column's place in an event. A number is a place in a list. */
function pathOf(column: string, fields: FieldNames = new Set()): Path {
  const name = column.trim().replace(/^\*\./, '');
  const plain = name.toLowerCase().replace(/[ -]/g, '_');
  if (TOP_LEVEL.includes(plain)) return [plain];
  const property = /^properties\.([^$].*)/i.exec(name)?.[1];
  if (!property) return [];
  if (fields.has(property)) return ['properties', property];
  // Names may hold dots themselves, so only the shapes that askfirst sends are taken apart.
  const [, key = '', both] = /^counts\.(.+?)\.fields\.(.+\..+)$/.exec(property) ?? [];
  if (both) return ['properties', 'counts', key, 'fields', ...fieldAndValue(both, fields)];
  const nested = /^(counts)\.(.+)\.(total)$/.exec(property) ?? /^(env_markers)\.(.+)$/.exec(property);
  if (nested) return ['properties', ...nested.slice(1)];
  const [, list, index] = /^(.+)\.(\d{1,4})$/.exec(property) ?? [];
  return list ? ['properties', list, Number(index)] : ['properties', property];
}

/** Whether these are the names of the columns of a table of events. */
export function isHeader(columns: readonly string[]): boolean {
  const names = columns.map((column) => pathOf(column)[0]);
  return names.includes('*') || (names.includes('event') && names.includes('properties'));
}

/** The column that is needed and missing, if these are the names of some other columns of events. */
export function missingColumn(columns: readonly string[]): string | undefined {
  const names = columns.map((column) => pathOf(column)[0]).filter(Boolean);
  if (new Set(names).size < 2 || isHeader(columns)) return undefined;
  return names.includes('event') ? 'properties' : 'event';
}

function place(tree: Tree, path: Path, value: unknown, depth = 0): void {
  const key = path[depth] as string;
  if (key === '__proto__') return;
  if (depth === path.length - 1) {
    tree[key] = value;
    return;
  }
  const isList = typeof path[depth + 1] === 'number';
  const fits = Object.hasOwn(tree, key) && (isList ? Array.isArray(tree[key]) : isObject(tree[key]));
  if (!fits) tree[key] = isList ? [] : {};
  place(tree[key] as Tree, path, value, depth + 1);
}

/** Creates the function that makes an event of a row. A property in a column of its own has lost its type. */
export function rowReader(columns: readonly string[], declared: FieldNames): (cells: readonly unknown[]) => Tree {
  const undotted = columns.flatMap((column) => /\.fields\.([^.]+)\.[^.]+$/.exec(column)?.[1] ?? []);
  const fields = new Set([...declared, ...undotted]);
  const places = columns
    .map((column, at) => ({ at, path: pathOf(column, fields) }))
    .filter(({ path }) => path.length > 0)
    .sort((a, b) => a.path.length - b.path.length);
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
