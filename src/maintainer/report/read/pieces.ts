// Moves a window over a text of any length, for the readers of JSON and CSV.
import { MAX_TEXT } from '../../documents.js';

/** Strings stay below this size where they can: larger ones cost fresh pages of memory each time. */
const SMALL_TEXT = 32 * 1024;

/** A place in the text. */
export interface Cursor {
  text: string;
  at: number;
  line: number;
  /** Where this line ends, or the window does. */
  lineEnd: number;
  /** Whether the window reaches `MAX_TEXT` characters further, or to the end of the input. */
  seesFar: boolean;
}

/** What stands between the cursor and `end`: a value, a fault, or neither. */
export interface Piece {
  readonly end: number;
  readonly value?: unknown;
  readonly fault?: string;
}

/** Reads one format. */
export interface Cutter {
  /** `undefined` if it has to see further. */
  cut(cursor: Readonly<Cursor>): Piece | undefined;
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
  const cursor: Cursor = { text: '', at: 0, line: 1, lineEnd: 0, seesFar: false };
  let cutter: Cutter | undefined;
  let skippingLine = false;
  let wanted = SMALL_TEXT;

  function advance(isLast: boolean): void {
    const { text } = cursor;
    cutter ??= cutterFor(text);
    cursor.lineEnd = lineEndOf(text, 0);
    cursor.at = skippingLine ? cursor.lineEnd : 0;
    skippingLine &&= cursor.at === text.length;
    while (cursor.at < text.length) {
      cursor.seesFar = isLast || text.length - cursor.at > MAX_TEXT;
      const piece = cutter.cut(cursor);
      if (!piece) break;
      if (piece.fault || piece.value !== undefined) take(piece, cursor.line);
      skippingLine = piece.fault !== undefined && piece.end === text.length;
      cursor.at = piece.end;
      for (; cursor.lineEnd < piece.end; cursor.line++) cursor.lineEnd = lineEndOf(text, cursor.lineEnd + 1);
    }
    cursor.text = text.slice(cursor.at);
    wanted = cursor.text.length < SMALL_TEXT ? SMALL_TEXT : 4 * MAX_TEXT;
  }

  for await (const text of texts) {
    cursor.text += text;
    if (cursor.text.length > wanted) advance(false);
  }
  advance(true);
  const line = cutter?.unclosed?.();
  if (line) take({ fault: 'the document that starts here is cut short' }, line);
}
