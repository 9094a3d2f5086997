// Cuts JSON and JSON Lines into values. A document that is too large or broken is read item by item.
import { attempt } from '../../../platform/attempt.js';
import { MAX_TEXT } from '../../documents.js';
import { type Cursor, type Cutter, lineEndOf, type Piece } from './pieces.js';

/** The keys under which PostHog and OTLP wrap a list of events. */
export const LIST_KEYS: readonly string[] = ['batch', 'results', 'events', 'resourceLogs', 'scopeLogs', 'logRecords'];

const LIST_KEY = new RegExp(`"(${LIST_KEYS.join('|')})"\\s*:\\s*$`);
const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/y;
const BETWEEN_VALUES = /[\s,\x1a\x1e]+/y;
const MAX_DEPTH = 64;

function endOf(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

const parse = (text: string): unknown => attempt(() => JSON.parse(text));

/** Where the brackets that are open at `from` close, if they do, and where the items of a wrapped list start. */
function extentOf(text: string, from: number, depth: number): { end?: number; items?: number } {
  const limit = Math.min(text.length, from + MAX_TEXT);
  let items = text[from] === '[' ? from + 1 : undefined;
  let previous = ',';
  for (let at = from; at < limit; at++) {
    const char = text.charAt(at);
    if (char === '"') at = (endOf(STRING, text, at) ?? limit) - 1;
    else if (char === '{' || char === '[') {
      // A value never follows a value without a comma, so the line before was torn.
      if (!',:['.includes(previous) || ++depth > MAX_DEPTH) break;
      if (depth === 2 && char === '[' && LIST_KEY.test(text.slice(Math.max(from, at - 40), at))) items ??= at + 1;
    } else if ((char === '}' || char === ']') && --depth === 0) return { end: at + 1, items };
    if (char > ' ') previous = char;
  }
  return { items };
}

/** The end of a broken value: its line and, if it is spread over several, those up to its closing bracket. */
function endOfBroken({ text, at, lineEnd }: Cursor): number {
  if (text.slice(at, lineEnd).trim() !== '{') return lineEnd;
  const indent = at - text.lastIndexOf('\n', at) - 1;
  const inner = new RegExp(`\\n(?:[ \\t]{${indent + 1}}|[ \\t]*["}])`, 'y');
  let end = lineEnd;
  while (endOf(inner, text, end)) end = lineEndOf(text, end + 1);
  return end;
}

/** Creates the reader for one file. */
export function jsonCutter(): Cutter {
  /** The brackets around the cursor, while a document is read item by item. */
  let open = 0;
  let openedOn = 0;
  let lineTried = 0;

  function broken(cursor: Cursor, balancedEnd?: number): Piece {
    const fault = 'not JSON';
    if (open > 0 && balancedEnd && balancedEnd <= cursor.lineEnd) return { end: balancedEnd, fault };
    const end = endOfBroken(cursor);
    if (cursor.line === openedOn || end >= cursor.text.length - 1) open = 0;
    return { end, fault };
  }

  function cutValue(cursor: Cursor): Piece {
    const { text, at, line } = cursor;
    const { end, items } = extentOf(text, at, 0);
    const value = end && parse(text.slice(at, end));
    if (end && value) return { end, value };
    if (!items) return broken(cursor, end);
    if (open === 0) openedOn = line;
    open += text[at] === '[' ? 1 : 2;
    // What stands before the list may name the columns of its rows.
    return { end: items, value: text[at] === '[' ? undefined : parse(`${text.slice(at, items)}]}`) };
  }

  function cut(cursor: Cursor): Piece | undefined {
    const { text, at, line, lineEnd } = cursor;
    const char = text[at];
    if (lineEnd === text.length && !cursor.seesFar) return undefined;
    if (char === '{' && line > lineTried && text[lineEnd - 1] === '}' && lineEnd - at < MAX_TEXT) {
      lineTried = line;
      const value = parse(text.slice(at, lineEnd));
      if (value) return { end: Math.min(lineEnd + 1, text.length), value };
    }
    if (!cursor.seesFar) return undefined;
    if (char === '{' || char === '[') return cutValue(cursor);
    const next = endOf(BETWEEN_VALUES, text, at);
    if (next) return { end: next };
    // A string here is a key of the wrapper, after its list.
    const closed = char === '"' ? extentOf(text, at, 1).end : (char === ']' || char === '}') && at + 1;
    if (open === 0 || !closed) return broken(cursor);
    open--;
    return { end: closed };
  }

  return { cut, unclosed: () => (open > 0 ? openedOn : undefined) };
}
