// Finds the events in CSV, as PostHog exports it and as spreadsheets save it again.
import Papa from 'papaparse';
import { type Found, type Line, type LineReader, MAX_TEXT, TOO_LONG } from '../../maintainer/read/text.js';
import { type Headers, isHeader, missingColumn, tableReader, Unreadable } from './rows.js';

const PARSERS = [',', ';', '\t', '|'].map((delimiter) => new Papa.Parser({ delimiter, newline: '\n' }));

/** The spaces between a separator and an opening quote, which would make the quote part of the cell. */
const PADDING = /(?<=^|[,;\t|]) +(?=")|("[^"]*")/g;

function parse(text: string, parser: Papa.Parser): Papa.ParseResult<string[]> {
  const row = text.includes(' "') ? text.replace(PADDING, '$1') : text;
  return parser.parse(row.trimEnd(), 0, false);
}

/** The cells of one row, or `undefined` if its quotes are wrong. */
function cellsOf(text: string, parser: Papa.Parser): string[] | undefined {
  const { data, errors } = parse(text, parser);
  return errors.length > 0 || data.length > 1 ? undefined : (data[0] ?? []).map((cell) => cell.trim());
}

/** True if `text` ends inside a quoted cell, and has no other fault. */
const endsInQuotes = (text: string, parser: Papa.Parser): boolean =>
  parse(text, parser).errors[0]?.code === 'MissingQuotes';

/**
 * Creates the reader for a file whose first lines are `head`, if one of them is a header. The parser gets one row at a
 * time, so that a row which is torn inside quotes costs no other.
 */
export function csvReader(
  head: readonly Line[],
  headers: Headers,
  emit: (found: Found) => void,
): LineReader | undefined {
  if (/^\s*[{[]/.test(head.find(({ text }) => text.trim())?.text ?? '')) return undefined;
  const rows = head.flatMap(({ text, number }) =>
    PARSERS.map((parser) => ({ number, parser, cells: cellsOf(text, parser) ?? [] })),
  );
  const header = rows.find(({ cells }) => isHeader(cells));
  const missing = header ? undefined : rows.map(({ cells }) => missingColumn(cells)).find(Boolean);
  if (missing) throw new Unreadable(`its table has no "${missing}" column. Export that too.`);
  if (!header) return undefined;

  let { cells: columns, number: lastSkipped, parser } = header;
  let read = tableReader(columns, headers);
  /** The lines of a row whose quote is still open, and their length. */
  const open: Line[] = [];
  let length = 0;

  function takeRow(cells: string[], line: number): void {
    // Exports that were joined into one file each bring their own header.
    if (cells.some((cell) => /^(\*\.)?event$/i.test(cell)) && isHeader(cells)) {
      columns = cells;
      read = tableReader(columns, headers);
    } else if (cells.slice(columns.length).some(Boolean)) emit({ line, fault: 'more cells than columns' });
    else if (cells.some(Boolean)) emit({ line, value: read(cells) });
  }

  /** Takes the open lines as one row. If they make none, the first was torn, and the others stand for themselves. */
  function end(): void {
    const lines = open.splice(0);
    const cells = length > MAX_TEXT ? undefined : cellsOf(lines.map(({ text }) => text).join('\n'), parser);
    const { number = 0, text = '' } = lines[0] ?? {};
    length = 0;
    if (cells) takeRow(cells, number);
    else {
      lastSkipped = number;
      emit({ line: number, fault: text.length > MAX_TEXT ? TOO_LONG : 'not a row of CSV' });
      lines.forEach(take);
    }
  }

  function take(line: Line): void {
    const { text, number } = line;
    if (number <= lastSkipped) return;
    const cells = open.length === 0 && text.length <= MAX_TEXT && cellsOf(text, parser);
    if (cells) takeRow(cells, number);
    else {
      length += text.length + 1;
      const isFirst = open.push(line) === 1;
      // Each line but the first starts inside the quotes.
      if (length > MAX_TEXT || !endsInQuotes(isFirst ? text : `"${text}`, parser)) end();
    }
  }

  return { take, end };
}
