// Splits the output of `--help` into sections, and each section into rows of two columns.

/** One entry of a help text, such as `-w, --watch   Rebuild on changes`. A line of prose is a row without a description. */
export interface HelpRow {
  /** The left column. */
  readonly term: string;
  /** The right column, with a line break wherever the help wrapped it. */
  description: string;
  /** The column at which the term starts. */
  readonly indent: number;
  /** The column at which the description starts, if there is one. */
  column?: number;
}

/** The rows under one heading. A heading under another one includes it, as in `Commands Project`. */
export interface HelpSection {
  readonly heading: string;
  readonly rows: HelpRow[];
}

/** Parts a term from its description: two spaces, leading dots, a dash, `#` or a colon. Not so in `-w,  --watch`. */
const COLUMN_GAP = / \.{3,} +|(?<!^-\w|,| ) {2,}|(?<=^-\w|,) {2,}(?![ -])| +[-–—#] +|(?<=^-.*|^\S+(?: [<[]\S+)*): +/;

const HEADING = /^[A-Za-z].*:$|^[A-Z][A-Z &/-]+$|^[A-Z][a-z]+( [A-Za-z&]+){0,2}$/;

/** A heading with its first row on the same line, as in `Usage: acme [options]`. */
const INLINE_HEADING = /^(usage|examples?|commands)(?:: +|(?<=USAGE) +)/i;

/** Returns true for text that starts with a flag, such as `-w` or `--[no-]color`. */
export const startsWithFlag = (text: string): boolean => /^--?[\w?[]/.test(text);

/** Returns the column after the term of `row`. It is the same for all rows where terms are right-aligned, as citty's are. */
export const endOfTerm = (row: HelpRow): number => row.indent + row.term.length;

function linesOf(help: string): string[] {
  // citty puts names in backticks where it shows no colours.
  const plain = help.replaceAll('`', '').replaceAll('\t', '        ');
  return plain
    .replace(/^( *)[-*•] /gm, '$1  ') // A bullet becomes indentation.
    .replace(/^[━─═]+ (.*?) [━─═]+/gm, '$1:') // A heading between rules, as clipanion draws it, gets a colon.
    .replace(/\b([A-Z_]+) \[\1 \.\.\.\]/g, '$1') // argparse's `DIR [DIR ...]` becomes one placeholder.
    .split('\n')
    .map((line) => line.trimEnd());
}

/** Splits a line, whose `text` starts at the column `indent`, into a term and its description. */
function readRow(text: string, indent: number): HelpRow {
  const gap = COLUMN_GAP.exec(text);
  if (!gap) return { term: text, description: '', indent };
  const start = gap.index + gap[0].length;
  const description = text.slice(start).replace(/^[-–—#] +/, '');
  return { term: text.slice(0, gap.index), description, indent, column: indent + start };
}

/** Returns true if `text`, which reads as the row `next`, is more of the description of `row`. */
function continues(row: HelpRow, next: HelpRow, text: string): boolean {
  if (row.column !== undefined && next.indent >= row.column) return true;
  const isEntry = startsWithFlag(next.term) || text.includes('  ') || endOfTerm(next) === endOfTerm(row);
  return !isEntry && next.indent > row.indent && !/^\$ /.test(next.term);
}

/** Splits a row whose term is so long that a single space is left before the column at which all descriptions start. */
function splitAtColumn(row: HelpRow, rows: readonly HelpRow[]): HelpRow {
  const [, term = '', description = ''] = /^(\S+) ([a-z].*)/i.exec(row.term) ?? [];
  const column = row.indent + term.length + 1;
  const isAligned = rows.some((other) => other.indent === row.indent && other.column === column);
  return row.column === undefined && term && isAligned ? { term, description, indent: row.indent, column } : row;
}

/** Returns the sections of a help text. The first has the heading `''`, and holds what comes before any heading. */
export function sectionsOf(help: string): HelpSection[] {
  let section: HelpSection = { heading: '', rows: [] };
  const sections = [section];
  let outerHeading = { text: '', indent: Infinity };
  let last: HelpRow | undefined;

  function startSection(text: string, indent: number): void {
    const isNested = indent > outerHeading.indent;
    if (!isNested) outerHeading = { text, indent };
    section = { heading: isNested ? `${outerHeading.text} ${text}` : text, rows: [] };
    sections.push(section);
    last = undefined;
  }

  for (const line of linesOf(help)) {
    const text = line.trimStart();
    const indent = line.length - text.length;
    const next = readRow(text, indent);
    const inline = INLINE_HEADING.exec(text);
    if (text === '') {
      last = undefined;
    } else if (last && continues(last, next, text)) {
      last.description = `${last.description}\n${text}`.trim();
      last.column ??= indent;
    } else if (inline) {
      startSection(inline[1] ?? '', indent);
      last = readRow(text.slice(inline[0].length), indent + inline[0].length);
      section.rows.push(last);
    } else if (HEADING.test(text) && next.description === '') {
      startSection(text.replace(/:$/, ''), indent);
    } else {
      last = next;
      section.rows.push(next);
    }
  }
  return sections.map(({ heading, rows }) => ({ heading, rows: rows.map((row) => splitAtColumn(row, rows)) }));
}

/** Returns the rows that show how the tool is called. yargs and others print that as the first line, with no heading. */
export function usageRowsOf(sections: readonly HelpSection[]): HelpRow[] {
  const rows = sections.filter(({ heading }) => /(^| )(usage|synopsis)$/i.test(heading)).flatMap((each) => each.rows);
  return rows.length > 0 ? rows : (sections[0]?.rows.slice(0, 1) ?? []);
}

/** Words that stand for what the user types, as in `<file|directory>`, and so are neither values nor commands. */
const PLACEHOLDER =
  /^(file|dir|directory|folder|path|glob|pattern|regex|url|uri|package|module|name|id|str|string|num|number|int|integer|bool|boolean|value|arg|option|flag|command|cmd|input|output|version|range|host|port|branch|ref|sha)(name)?s?$/;

/** Returns true for a word that users type as it stands, and false for a placeholder such as `FILE` or `path`. */
export const isLiteral = (word: string): boolean =>
  /^[a-z\d][\w.:+-]*$/.test(word) && !word.endsWith('.') && !PLACEHOLDER.test(word);
