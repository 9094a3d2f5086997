// Reads events from CSV, as PostHog exports it or a spreadsheet saves it.
import Papa from 'papaparse';
import { type Found, type Line, type LineReader, MAX_TEXT, TOO_LONG } from '../../maintainer/read/text.js';
import { type Headers, isHeader, missingColumn, tableReader, Unreadable } from './rows.js';

const PARSERS = [',', ';', '\t', '|'].map((delimiter) => new Papa.Parser({ delimiter, newline: '\n' }));

/**
 * Matches spaces before an opening quote, which would make the parser treat the quote as text. Quoted cells are
 * captured so that they stay unchanged.
 */
const PADDING = /(?<=^|[,;\t|]) +(?=")|("[^"]*")/g;

function parse(text: string, parser: Papa.Parser): Papa.ParseResult<string[]> {
  const row = text.includes(' "') ? text.replace(PADDING, '$1') : text;
  return parser.parse(row.trimEnd(), 0, false);
}

/** Parses one CSV row into trimmed cells. Returns `undefined` if its quoting is invalid. */
function cellsOf(text: string, parser: Papa.Parser): string[] | undefined {
  const { data, errors } = parse(text, parser);
  return errors.length > 0 || data.length > 1 ? undefined : (data[0] ?? []).map((cell) => cell.trim());
}

/**
 * Returns true if the first parse error in `text` is an unclosed quote, so that the row may continue on the next line.
 */
const endsInQuotes = (text: string, parser: Papa.Parser): boolean =>
  parse(text, parser).errors[0]?.code === 'MissingQuotes';

/**
 * Creates a CSV reader if one of a file's first lines (`head`) is a header, and otherwise returns `undefined`. Rows are
 * parsed one at a time, so that an unclosed quote loses only its own row.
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
  /** The buffered lines of a row whose quoted cell is not closed yet. */
  const open: Line[] = [];
  let length = 0;

  function takeRow(cells: string[], line: number): void {
    // A header in mid-file replaces the columns, because concatenated exports each have their own.
    if (cells.some((cell) => /^(\*\.)?event$/i.test(cell)) && isHeader(cells)) {
      columns = cells;
      read = tableReader(columns, headers);
    } else if (cells.slice(columns.length).some(Boolean)) emit({ line, fault: 'more cells than columns' });
    else if (cells.some(Boolean)) emit({ line, value: read(cells) });
  }

  /**
   * Parses the buffered lines as one row. If that fails, the first line is reported as broken and the others are parsed
   * again.
   */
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
      // A continuation line starts inside a quoted cell, so it is parsed with an opening quote prepended.
      if (length > MAX_TEXT || !endsInQuotes(isFirst ? text : `"${text}`, parser)) end();
    }
  }

  return { take, end };
}
