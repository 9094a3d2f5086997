// Files that are no events in a format that is read, and what to do about each.
import { columnMissingIn } from './csv.js';

const AS_JSON_LINES = 'Export it as JSON Lines.';

/** By the start of a file, read as UTF-8. */
const FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^PAR1/, `it is a Parquet file. ${AS_JSON_LINES}`],
  [/^(Obj\x01|ARROW1|ORC[^ -~]|SQLite format 3)/, `it is a database's own file. ${AS_JSON_LINES}`],
  [/^PK\x03\x04/, 'it is a ZIP archive or a workbook. Unpack it, or save it as CSV.'],
  [/^(\(\ufffd\/\ufffd|BZh\d|\ufffd7zXZ|\x04"M\x18)/, 'it is packed by zstd, bzip2, xz or LZ4. Unpack it first.'],
  [/^\s*<(!doctype|html|\?xml)/i, 'it is a web page or XML, and no export.'],
  // A power cut can leave zeros in a file of lines, so those alone tell nothing.
  [/^(?!\0*\s*[{[]).{0,200}[\x01-\x08]/s, `it is binary, perhaps protobuf. ${AS_JSON_LINES}`],
];

/** A file of which nothing can be read. The message says why. */
export class Unreadable extends Error {}

/** Throws if a file that starts so, and has no header of CSV, is no JSON either. */
export function refuseOtherFormats(start: string): void {
  const [, cause] = FORMATS.find(([mark]) => mark.test(start)) ?? [];
  if (cause) throw new Unreadable(cause);
  const missing = columnMissingIn(start);
  if (missing) throw new Unreadable(`its table has no "${missing}" column. Export that too.`);
}
