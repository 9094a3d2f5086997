// A streaming parser, built on stream-json, for JSON that spans several lines or is too long to parse at once. A large
// document is emitted item by item, to bound memory.
import { Assembler } from 'stream-json/core/assembler.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import { type Found, MAX_TEXT, TOO_LONG } from './text.js';

/** The keys under which PostHog, OTLP and ClickHouse wrap a list of events. */
export const LIST_KEYS: string[] = ['batch', 'results', 'events', 'data', 'resourceLogs', 'scopeLogs', 'logRecords'];
/** The error text for input that is not valid JSON. */
export const NOT_JSON = 'not JSON';
const MAX_DEPTH = 64;
const SLICE = 16 * 1024;

/** Incrementally parses one JSON document, or several that share a line, and passes the values to `emit`. */
export class JsonDocument extends Assembler {
  /** The line number on which the current JSON document starts. */
  line: number;
  /** The line number on which the list item being parsed starts. Outside an item, the document's first line. */
  itemLine: number;
  private readonly emit: (found: Found) => void;
  private readonly tokensOf = jsonParser({ streamValues: false, jsonStreaming: true, maxDepth: MAX_DEPTH });
  /** The arrays and enclosing objects that were already partly emitted, with the number of items emitted from each. */
  private readonly handedOver = new WeakMap<object, number>();
  private length = 0;
  private itemLength = 0;

  constructor(line: number, emit: (found: Found) => void) {
    super();
    this.line = this.itemLine = line;
    this.emit = emit;
  }

  /** True if the parser is directly inside an array of events, and not inside one of its items. */
  get isInList(): boolean {
    return Array.isArray(this.current) && this.openWrappers().at(-1)?.[0] === this.current;
  }

  /** Parses the next piece of the document. Returns an error text if it is invalid, too deep or too long. */
  write(text: string, line: number): string | undefined {
    for (let at = 0; at < text.length; at += SLICE) {
      const slice = text.slice(at, at + SLICE);
      let tokens: Token[];
      try {
        tokens = (this.tokensOf(slice) as { values?: Token[] }).values ?? [];
      } catch (error) {
        return error instanceof RangeError ? `nested deeper than ${MAX_DEPTH} levels` : NOT_JSON;
      }
      this.length += slice.length;
      this.itemLength += slice.length;
      for (const token of tokens) this.take(token, line);
      if (this.itemLength > MAX_TEXT) return TOO_LONG;
    }
    return undefined;
  }

  /** Emits the events that were parsed completely from a truncated or malformed document. */
  salvage(): void {
    if (this.done) return;
    const unfinished = Object(this.stack[2 * this.openWrappers().length] ?? this.current);
    this.handOver(this.line, (item) => typeof item === 'object');
    if (LIST_KEYS.some((key) => Array.isArray(unfinished[key]))) this.emit({ line: this.line, value: unfinished });
  }

  private take(token: Token, line: number): void {
    const isStart = token.name === 'startObject' || token.name === 'startArray';
    if (isStart && this.done) this.line = this.itemLine = line;
    else if (isStart && this.isInList) this.itemLine = line;
    if (this.consume(token).done) {
      this.emit({ line: this.line, value: this.current });
      this.length = this.itemLength = 0;
    } else if (!isStart && this.isInList) {
      if (this.length > MAX_TEXT) this.handOver(this.itemLine, () => true);
      this.itemLine = this.line;
      this.itemLength = 0;
    }
  }

  /**
   * Returns the unclosed event arrays and the objects that wrap them, outermost first, each with the key being parsed.
   */
  private openWrappers(): [container: object, key: string][] {
    // stream-json's `Assembler.stack` alternates container and key for all open containers but the innermost.
    const open = [...this.stack, this.current];
    const wrappers: [object, string][] = [];
    for (let at = 0; at < open.length; at += 2) {
      const [container, key] = [open[at] as object, open[at + 1] as string];
      const isWrapper = Array.isArray(container)
        ? !Array.isArray(open[at - 2])
        : !('event' in container) && LIST_KEYS.includes(key) && Array.isArray(open[at + 2]);
      if (!isWrapper) break;
      wrappers.push([container, key]);
    }
    return wrappers;
  }

  /**
   * Emits the complete items of the unclosed event arrays, and removes them to free memory. The wrapping object is
   * emitted first, because it may hold column names or the service name.
   */
  private handOver(lastLine: number, isWanted: (item: unknown) => boolean): void {
    let path = '';
    for (const [container, key] of this.openWrappers()) {
      const items = Array.isArray(container) ? container.splice(0) : undefined;
      const before = this.handedOver.get(container);
      const count = (before ?? 0) + (items?.length ?? 0);
      const line = before === undefined ? this.line : lastLine;
      if (!items && before === undefined) this.emit({ line, value: { ...container, [key]: [] }, path });
      for (const [at, value] of items?.entries() ?? []) {
        if (isWanted(value)) this.emit({ line, value, path: `${path}[${(before ?? 0) + at}]` });
      }
      this.handedOver.set(container, count);
      path += items ? `[${count}]` : `${path && '.'}${key}`;
    }
  }
}
