// Moves a window over a text of any length, for the readers of JSON and CSV.
import { MAX_TEXT } from '../../documents.js';

/** A place in the text. At least `MAX_TEXT` characters follow it, unless the input ends sooner. */
export interface Cursor {
  text: string;
  at: number;
  line: number;
  /** Where this line ends, or the window does. */
  lineEnd: number;
}

/** What stands between the cursor and `end`: a value, a fault, or neither. */
export interface Piece {
  readonly end: number;
  readonly value?: unknown;
  readonly fault?: string;
}

/** Reads one format. */
export interface Cutter {
  cut(cursor: Readonly<Cursor>): Piece;
  /** The first line of a document that is still open. */
  unclosed?(): number | undefined;
}

/** Where the line that holds `at` ends. */
export function lineEndOf(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}

/** Hands each piece of a text to `take`. The cutter is chosen by the text's start. */
export async function cutUp(
  texts: AsyncIterable<string>,
  cutterFor: (start: string) => Cutter,
  take: (piece: Omit<Piece, 'end'>, line: number) => void,
): Promise<void> {
  const cursor: Cursor = { text: '', at: 0, line: 1, lineEnd: 0 };
  let cutter: Cutter | undefined;
  let skippingLine = false;

  function advance(margin: number): void {
    const { text } = cursor;
    cutter ??= cutterFor(text);
    cursor.lineEnd = lineEndOf(text, 0);
    cursor.at = skippingLine ? cursor.lineEnd : 0;
    skippingLine &&= cursor.at === text.length;
    while (cursor.at < text.length - margin) {
      const piece = cutter.cut(cursor);
      if (piece.fault || piece.value !== undefined) take(piece, cursor.line);
      skippingLine = piece.fault !== undefined && piece.end === text.length;
      cursor.at = piece.end;
      for (; cursor.lineEnd < piece.end; cursor.line++) cursor.lineEnd = lineEndOf(text, cursor.lineEnd + 1);
    }
    cursor.text = text.slice(cursor.at);
  }

  for await (const text of texts) {
    cursor.text += text;
    if (cursor.text.length > 4 * MAX_TEXT) advance(MAX_TEXT);
  }
  advance(0);
  const line = cutter?.unclosed?.();
  if (line) take({ fault: 'the document that starts here is cut short' }, line);
}
