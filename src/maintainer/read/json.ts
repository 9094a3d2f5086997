// Reads the values in a JSON or JSON Lines file. A malformed line or item is reported, and the rest is still read.
import { parseJson } from '../../platform/json.js';
import { JsonDocument, NOT_JSON } from './document.js';
import { type Found, type Line, type LineReader, MAX_TEXT, TOO_LONG } from './text.js';

/**
 * A newline padded with spaces. stream-json looks 16 characters ahead before it rejects a token, so the padding makes
 * it report the error on the token's own line.
 */
const LINE_END = '\n'.padEnd(18);
/** Matches a line from the middle of pretty-printed JSON, which does not start a new object or array. */
const INNER_LINE = /^\s*["}\]]|^\s+[^\s{[]/;

const firstKeyOf = (text: string): string => text.slice(0, text.indexOf(':') + 1);

/** Creates a reader that takes the lines of one JSON or JSON Lines file, and calls `emit` for each value or error. */
export function jsonReader(emit: (found: Found) => void): LineReader {
  let document: JsonDocument | undefined;
  let previous = { text: '', number: 0 };
  let firstKey = '';
  let brokenLine = 0;
  let isAfterBrokenDocument = false;

  function abandon(line: number, fault: string): void {
    document?.salvage();
    document = undefined;
    emit({ line, fault });
  }

  function continueDocument(open: JsonDocument, text: string, line: Line): void {
    const { number, continues } = line;
    // Drop a trailing comma after a complete document. It is left over from an array whose start was malformed.
    const comma = !continues && text.endsWith(',') ? ',' : '';
    const fault =
      open.write(comma ? text.slice(0, -1) : text, number) ??
      (continues ? undefined : open.write((open.done ? '' : comma) + LINE_END, number));
    if (!fault) {
      if (open.done && !continues) document = undefined;
      return;
    }
    const blamed = open.isInList ? number : open.itemLine;
    abandon(blamed, fault);
    isAfterBrokenDocument ||= number > open.line;
    // If the error belongs to an earlier, truncated line, this line may be valid, so parse it again on its own.
    if (blamed < number && fault === NOT_JSON && line.text.length <= MAX_TEXT) take(line, true);
    else brokenLine = number;
  }

  /**
   * Decides whether a line that holds one whole object is a new JSON Lines record after a truncated one, and not part
   * of the `open` document. It is if no value is expected there, or if it has the document's first key.
   */
  function followsTornLine(open: JsonDocument, text: string): boolean {
    const awaitsItem = Array.isArray(open.current) && /[[,]$/.test(previous.text);
    if (awaitsItem && open.isInList) return false;
    return !(awaitsItem || previous.text.endsWith(':')) || firstKeyOf(text) === firstKey;
  }

  function take(line: Line, isStart: boolean = line.number !== previous.number): void {
    const { number, continues } = line;
    if (number === brokenLine) return;
    const isWhole = isStart && !continues && line.text.length <= MAX_TEXT;
    const text = isWhole ? line.text.trim() : line.text;
    if (isWhole && (text === '' || (!document && isAfterBrokenDocument && INNER_LINE.test(line.text)))) return;
    const mayBeValue = document ? line.text[0] === '{' && text.endsWith('}') : text !== '{' && text !== '[';
    const value = isWhole && mayBeValue ? parseJson(text) : undefined;
    if (document && value && followsTornLine(document, text)) abandon(document.itemLine, NOT_JSON);
    previous = { text, number };
    if (!document && value !== undefined) {
      isAfterBrokenDocument = false;
      emit({ line: number, value });
    } else if (document || /^\s*[{[]/.test(text)) {
      if (!document) firstKey = firstKeyOf(text);
      document ??= new JsonDocument(number, emit);
      continueDocument(document, text, line);
    } else {
      brokenLine = number;
      emit({ line: number, fault: isWhole ? NOT_JSON : TOO_LONG });
    }
  }

  function end(): void {
    if (document) abandon(document.line, 'the document that starts here is cut short');
  }

  return { take, end };
}
