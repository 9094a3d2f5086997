// Splits CSV into events, as PostHog exports it and as spreadsheets save it again. This is not csv-parse, because that
// alone takes as long as a whole report, and a row that is torn inside quotes can cost it the next row too.
import { lineEndOf, MAX_TEXT, type Splitter } from '../../maintainer/read/pieces.js';
import { type Headers, isHeader, missingColumn, rowReader } from './rows.js';

const SEPARATORS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 20;

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** The cells of the row at `from` and where it ends, or `undefined` if its quotes do not pair up. */
function rowAt(text: string, from: number, separator: string): { cells: string[]; end: number } | undefined {
  const cells: string[] = [];
  const isEnd = (at: number): boolean => at >= text.length || text[at] === '\n';
  for (let at = from; at - from < MAX_TEXT; at++) {
    while (text[at] === ' ') at++;
    const start = at;
    if (text[at] === '"') {
      at = closingQuote(text, at) + 1;
      if (at === 0) return undefined;
      cells.push(text.slice(start + 1, at - 1).replaceAll('""', '"'));
      while (text[at] === ' ') at++;
    } else {
      while (!isEnd(at) && text[at] !== separator) at++;
      cells.push(text.slice(start, at).trim());
    }
    if (isEnd(at)) return at - from < MAX_TEXT ? { cells, end: at } : undefined;
    if (text[at] !== separator) return undefined;
  }
  return undefined;
}

function splitterAfter(headerLine: number, header: string[], separator: string, headers: Headers): Splitter {
  let columns = header;
  let read = rowReader(columns, headers);
  return {
    next({ text, at, line, lineEnd, hasFullWindow }) {
      if (at === lineEnd) return { end: at + 1 };
      const row = rowAt(text, at, separator);
      if (!hasFullWindow && (!row || row.end === text.length)) return undefined;
      if (line <= headerLine) return { end: lineEnd };
      if (!row) return { end: lineEnd, fault: 'not a row of CSV' };
      const { cells, end } = row;
      if (!cells.some(Boolean)) return { end };
      // Exports that were joined into one file each bring their own header.
      if (cells.some((cell) => /^(\*\.)?event$/i.test(cell)) && isHeader(cells)) {
        columns = cells;
        read = rowReader(columns, headers);
        return { end };
      }
      if (cells.slice(columns.length).some(Boolean)) return { end: lineEnd, fault: 'more cells than columns' };
      return { end, value: read(cells) };
    },
  };
}

/** The first rows of a file that starts with `start`, by each separator. */
function* firstRows(start: string): Generator<{ line: number; cells: string[]; separator: string }> {
  if (/^\s*[{[]/.test(start)) return;
  for (let line = 1, at = 0; line <= MAX_TITLE_LINES && at < start.length; line++, at = lineEndOf(start, at) + 1) {
    for (const separator of SEPARATORS) {
      const cells = rowAt(start, at, separator)?.cells;
      if (cells) yield { line, cells, separator };
    }
  }
}

/** Creates the splitter for a file that starts with `start`, if one of its first lines is a header. */
export function csvSplitter(start: string, headers: Headers): Splitter | undefined {
  const header = [...firstRows(start)].find(({ cells }) => isHeader(cells));
  return header && splitterAfter(header.line, header.cells, header.separator, headers);
}

/** The column that a table lacks, if one of its first lines is nearly a header. */
export function columnMissingIn(start: string): string | undefined {
  return [...firstRows(start)].map(({ cells }) => missingColumn(cells)).find(Boolean);
}
