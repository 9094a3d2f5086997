// Splits JSON and JSON Lines into values. A document that is too large or broken is read item by item.
import { attempt } from '../../platform/attempt.js';
import { type Cursor, lineEndOf, MAX_TEXT, type Piece, type Placed, type Splitter } from './pieces.js';

export const NOT_JSON = 'not JSON';
export const TOO_LONG = 'longer than 1 MiB';
export const CUT_SHORT = 'the document that starts here is cut short';

/** The keys under which PostHog, OTLP and ClickHouse wrap a list of events. */
export const LIST_KEYS: readonly string[] = [
  'batch',
  'results',
  'events',
  'data',
  'resourceLogs',
  'scopeLogs',
  'logRecords',
];

const LIST_KEY = new RegExp(`"(${LIST_KEYS.join('|')})"\\s*:\\s*$`);
const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/y;
const BETWEEN_VALUES = /[\s,\x1a\x1e]+/y;
const MAX_DEPTH = 64;

function endOf(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

const parse = (text: string): unknown => attempt(() => JSON.parse(text));

interface Extent {
  /** Where the brackets close, if they do. */
  readonly end?: number;
  /** Where the items of a list start, if it is one or wraps one. */
  readonly items?: number;
  readonly isTooLong?: boolean;
}

/** How far the value at `from` reaches, if `depth` brackets are open there. */
function extentOf(text: string, from: number, depth: number): Extent {
  const limit = Math.min(text.length, from + MAX_TEXT);
  let items = text[from] === '[' ? from + 1 : undefined;
  let previous = ',';
  for (let at = from; at < limit; at++) {
    const char = text.charAt(at);
    if (char === '"') {
      const end = endOf(STRING, text, at);
      if (!end) return { items, isTooLong: lineEndOf(text, at) > limit };
      at = end - 1;
    } else if (char === '{' || char === '[') {
      // A value never follows a value without a comma, so the line before was torn.
      if (!',:['.includes(previous) || ++depth > MAX_DEPTH) return { items };
      if (depth === 2 && char === '[' && LIST_KEY.test(text.slice(Math.max(from, at - 40), at))) items ??= at + 1;
    } else if ((char === '}' || char === ']') && --depth === 0) return { end: at + 1, items };
    if (char > ' ') previous = char;
  }
  return { items, isTooLong: limit < text.length };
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

/** Creates the splitter for one file. */
export function jsonSplitter(): Splitter {
  /** The brackets around the cursor, while a document is read item by item. */
  let open = 0;
  let openedOn = 0;
  let lineTried = 0;

  function broken(cursor: Cursor, extent: Extent = {}): Piece {
    const fault = extent.isTooLong || cursor.lineEnd - cursor.at >= MAX_TEXT ? TOO_LONG : NOT_JSON;
    if (open > 0 && extent.end && extent.end <= cursor.lineEnd) return { end: extent.end, fault };
    const end = endOfBroken(cursor);
    if (cursor.line === openedOn || end >= cursor.text.length - 1) open = 0;
    return { end, fault };
  }

  /** The usual case: the rest of the line is one value. It is tried once for each line. */
  function wholeLine({ text, at, line, lineEnd }: Cursor): Piece | undefined {
    const mayBeValue = text[at] === '{' ? text[lineEnd - 1] === '}' : open === 0 && text[at] !== '[';
    if (!mayBeValue || line <= lineTried || lineEnd - at >= MAX_TEXT) return undefined;
    lineTried = line;
    const value = parse(text.slice(at, lineEnd));
    return value === undefined ? undefined : { end: Math.min(lineEnd + 1, text.length), value };
  }

  function inBrackets(cursor: Cursor): Piece | undefined {
    const { text, at, line } = cursor;
    const extent = extentOf(text, at, 0);
    const value = extent.end && parse(text.slice(at, extent.end));
    if (extent.end && value) return { end: extent.end, value };
    if (!cursor.hasFullWindow) return undefined;
    if (!extent.items) return broken(cursor, extent);
    if (open === 0) openedOn = line;
    open += text[at] === '[' ? 1 : 2;
    // What stands before the list may name the columns of its rows, or the service.
    const start = text[at] === '[' ? undefined : parse(`${text.slice(at, extent.items)}]}`);
    return { end: extent.items, value: start, opened: extent.isTooLong ? TOO_LONG : NOT_JSON };
  }

  /** The end of a list or of its wrapper, with the keys that follow the list. */
  function closing(cursor: Cursor): Piece {
    const { text, at } = cursor;
    const hasKeys = text[at] === '"';
    const end = hasKeys ? extentOf(text, at, 1).end : (text[at] === ']' || text[at] === '}') && at + 1;
    if (!end) return broken(cursor);
    open--;
    return { end, value: hasKeys ? parse(`{"results":[],${text.slice(at, end)}`) : undefined };
  }

  function next(cursor: Cursor): Piece | undefined {
    const { text, at, lineEnd, hasFullWindow } = cursor;
    if (lineEnd === text.length && !hasFullWindow) return undefined;
    const gapEnd = text[at] !== '{' && endOf(BETWEEN_VALUES, text, at);
    if (gapEnd) return { end: gapEnd };
    const piece = wholeLine(cursor);
    if (piece) return piece;
    if (text[at] === '{' || text[at] === '[') return inBrackets(cursor);
    if (!hasFullWindow) return undefined;
    return open > 0 ? closing(cursor) : broken(cursor);
  }

  const unclosed = (): Placed | undefined =>
    open > 0 ? { line: openedOn, piece: { end: 0, fault: CUT_SHORT } } : undefined;

  return { next, unclosed };
}
