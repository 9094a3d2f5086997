// Puts an event together again from the columns of a table.
import { attempt } from '../../../platform/attempt.js';
import { isObject, parseObject } from '../../../platform/json.js';

type Tree = Record<string, unknown>;

const TOP_LEVEL = ['event', 'uuid', 'id', 'timestamp', 'distinct_id', 'properties', '*'];

/** The keys that lead to a column's place in an event. A number is a place in a list. */
function pathOf(column: string): (string | number)[] | undefined {
  const name = column.trim().replace(/^\*\./, '');
  const plain = name.toLowerCase().replace(/[ -]/g, '_');
  if (TOP_LEVEL.includes(plain)) return [plain];
  const property = /^properties\.([^$].*)/i.exec(name)?.[1];
  if (!property) return undefined;
  // Names may hold dots themselves, so only the shapes that askfirst sends are taken apart.
  const nested =
    /^(counts)\.(.+?)\.(fields)\.(.+?)\.(.+)$/.exec(property) ??
    /^(counts)\.(.+)\.(total)$/.exec(property) ??
    /^(env_markers)\.(.+)$/.exec(property);
  if (nested) return ['properties', ...nested.slice(1)];
  const [, list, index] = /^(.+)\.(\d{1,4})$/.exec(property) ?? [];
  return list ? ['properties', list, Number(index)] : ['properties', property];
}

/** Whether these are the names of the columns of a table of events. */
export function isHeader(columns: readonly string[]): boolean {
  const names = columns.map((column) => pathOf(column)?.[0]);
  return names.includes('*') || (names.includes('event') && names.includes('properties'));
}

/** A property in a column of its own has lost its type. */
function typed(cell: string): unknown {
  if (/^(true|false)$/i.test(cell)) return cell.length === 4;
  // JSON never ends a fraction in a zero, so a spreadsheet has grouped these digits.
  if (/^[1-9]\d{0,2}([,.\s]\d{3})+$/.test(cell) && cell.endsWith('0')) return Number(cell.replace(/\D/g, ''));
  if (/^-?(0|[1-9]\d*)([.,](0|\d*[1-9]))?(e[-+]?\d+)?$/i.test(cell) && cell.length < 25)
    return Number(cell.replace(',', '.'));
  return /^[[{]/.test(cell) ? (attempt(() => JSON.parse(cell)) ?? cell) : cell;
}

function place(tree: Tree, path: readonly (string | number)[], value: unknown, depth = 0): void {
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

/** Creates the function that makes an event of a row. */
export function rowReader(columns: readonly string[]): (cells: readonly unknown[]) => Tree {
  const places = columns
    .map((column, at) => ({ at, path: pathOf(column) ?? [] }))
    .filter(({ path }) => path.length > 0)
    // As a number, version 2.0 would be 2.
    .map(({ at, path }) => ({ at, path, needsType: path.length > 1 && path[1] !== 'app_version' }))
    .sort((a, b) => a.path.length - b.path.length);
  return (cells) => {
    const event: Tree = {};
    for (const { at, path, needsType } of places) {
      const cell = cells[at];
      if (cell === '' || cell === null || cell === undefined) continue;
      const isJson = path.length === 1 && (path[0] === 'properties' || path[0] === '*') && typeof cell === 'string';
      place(
        event,
        path,
        isJson ? (parseObject(cell) ?? cell) : needsType && typeof cell === 'string' ? typed(cell) : cell,
      );
    }
    return isObject(event['*']) ? event['*'] : event;
  };
}
