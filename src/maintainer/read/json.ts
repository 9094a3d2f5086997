// Finds the values in JSON and JSON Lines. A broken line or item is named, and the rest is still read.
import { parseJson } from '../../platform/json.js';
import { JsonDocument, NOT_JSON } from './document.js';
import { type Found, type Line, type LineReader, MAX_TEXT, TOO_LONG } from './text.js';

/** The parser looks 16 characters ahead before it rejects a word, so spaces make it do that on the word's own line. */
const LINE_END = '\n'.padEnd(18);
/** A line of an indented document that starts no item. */
const INNER_LINE = /^\s*["}\]]|^\s+[^\s{[]/;

const firstKeyOf = (text: string): string => text.slice(0, text.indexOf(':') + 1);

/** Creates the reader for one file. */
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
    // A comma between two documents is what is left of their list.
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
    // A line that only shows that an earlier one was torn may be sound itself.
    if (blamed < number && fault === NOT_JSON && line.text.length <= MAX_TEXT) take(line, true);
    else brokenLine = number;
  }

  /** For an object that has a line to itself: true if no value can stand there, or if it starts as the document did. */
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
