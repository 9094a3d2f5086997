// Moves a window over a text of any length, and has a format's splitter take it apart.

/** The most text that is held for one value. Indentation can make it much longer than its JSON. */
export const MAX_TEXT: number = 1024 * 1024;

/** Strings stay below this size where they can: larger ones cost fresh pages of memory each time. */
const SMALL_TEXT = 32 * 1024;

/** A place in the text. */
export interface Cursor {
  text: string;
  at: number;
  line: number;
  /** Where this line ends, or the window does. */
  lineEnd: number;
  /** The window reaches `MAX_TEXT` characters further, or to the end of the input. More text would not help. */
  hasFullWindow: boolean;
}

/** What stands between the cursor and `end`: a value, a fault, or neither. */
export interface Piece {
  readonly end: number;
  readonly value?: unknown;
  readonly fault?: string;
  /** Why the document that starts here cannot be read whole. Its items follow, each as a piece. */
  readonly opened?: string;
}

/** A piece, and the line that it starts on. */
export interface Placed {
  readonly piece: Piece;
  readonly line: number;
}

/** Reads one format. */
export interface Splitter {
  /** The piece at the cursor, or `undefined` if it needs more text. */
  next(cursor: Readonly<Cursor>): Piece | undefined;
  /** The fault of a document that is still open at the end. */
  unclosed?(): Placed | undefined;
}

/** Where the line that holds `at` ends. */
export function lineEndOf(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}

/** The pieces of a text, a window's worth at a time. A function is given the text's start, to choose the splitter by. */
export async function* piecesOf(
  texts: AsyncIterable<string>,
  format: Splitter | ((start: string) => Splitter),
): AsyncGenerator<Placed[]> {
  const cursor: Cursor = { text: '', at: 0, line: 1, lineEnd: 0, hasFullWindow: false };
  let splitter = format;
  let isSkippingLine = false;
  let wanted = typeof format === 'function' ? SMALL_TEXT : 0;

  function advance(isLast: boolean): Placed[] {
    const { text } = cursor;
    const found: Placed[] = [];
    if (typeof splitter === 'function') splitter = splitter(text);
    cursor.lineEnd = lineEndOf(text, 0);
    cursor.at = isSkippingLine ? cursor.lineEnd : 0;
    isSkippingLine &&= cursor.at === text.length;
    while (cursor.at < text.length) {
      cursor.hasFullWindow = isLast || text.length - cursor.at > MAX_TEXT;
      const piece = splitter.next(cursor);
      if (!piece) break;
      if (piece.fault || piece.opened || piece.value !== undefined) found.push({ piece, line: cursor.line });
      isSkippingLine = piece.fault !== undefined && piece.end === text.length;
      cursor.at = piece.end;
      for (; cursor.lineEnd < piece.end; cursor.line++) cursor.lineEnd = lineEndOf(text, cursor.lineEnd + 1);
    }
    cursor.text = text.slice(cursor.at);
    wanted = cursor.text.length < SMALL_TEXT ? 0 : 4 * MAX_TEXT;
    const unclosed = isLast && splitter.unclosed?.();
    return unclosed ? [...found, unclosed] : found;
  }

  for await (const text of texts) {
    cursor.text += text;
    if (cursor.text.length > wanted) yield advance(false);
  }
  yield advance(true);
}
