// JSON that is no single short line, read by stream-json. A large document is handed over item by item.
import { Assembler } from 'stream-json/core/assembler.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import { type Found, MAX_TEXT, TOO_LONG } from './text.js';

/** The keys under which PostHog, OTLP and ClickHouse wrap a list of events. */
export const LIST_KEYS: string[] = ['batch', 'results', 'events', 'data', 'resourceLogs', 'scopeLogs', 'logRecords'];
export const NOT_JSON = 'not JSON';
const MAX_DEPTH = 64;
const SLICE = 16 * 1024;

/** Reads one document, or several that share a line. */
export class JsonDocument extends Assembler {
  /** The line on which the document starts. */
  line: number;
  /** The line on which the unfinished item of a list starts, or else the document does. */
  itemLine: number;
  private readonly emit: (found: Found) => void;
  private readonly tokensOf = jsonParser({ streamValues: false, jsonStreaming: true, maxDepth: MAX_DEPTH });
  /** The lists and wrappers that were handed over in part, each list with the number of those items. */
  private readonly handedOver = new WeakMap<object, number>();
  private length = 0;
  private itemLength = 0;

  constructor(line: number, emit: (found: Found) => void) {
    super();
    this.line = this.itemLine = line;
    this.emit = emit;
  }

  /** True before, between and after the items of a list of events. */
  get isInList(): boolean {
    return Array.isArray(this.current) && this.openWrappers().at(-1)?.[0] === this.current;
  }

  /** Reads more of the document. Gives the fault if that breaks it. */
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

  /** Hands over the complete events of a document that cannot be read to its end. */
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

  /** The open lists of events and the objects around them, outermost first, each with the key that is being read. */
  private openWrappers(): [container: object, key: string][] {
    // The stack holds each open container but the innermost, followed by its key.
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

  /** Takes the complete items out of the open lists. A wrapper goes first, since it may name columns or a service. */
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
