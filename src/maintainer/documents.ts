// Splits a stream of bytes into JSON documents, in bounded memory.
import { StringDecoder } from 'node:string_decoder';
import { encodingOf } from '../platform/encoding.js';

/** The most text that is held for one document. Indentation can make it much longer than its JSON. */
export const MAX_TEXT: number = 1024 * 1024;

/** A document and the line that it starts on, or why there is none. */
export type Document = { readonly line: number } & (
  | { readonly value: unknown }
  | { readonly fault: 'malformed' | 'too_long' }
);

/** UTF-8 has a decoder of its own, which is several times as fast on a stream. */
function decoderFor(head: Buffer): (bytes?: Buffer) => string {
  const encoding = encodingOf(head);
  const [utf8, utf16] = [new StringDecoder(), new TextDecoder(encoding, { ignoreBOM: true })];
  if (encoding === 'utf-8') return (bytes) => (bytes ? utf8.write(bytes) : utf8.end());
  return (bytes) => utf16.decode(bytes, { stream: bytes !== undefined });
}

/** The text of a file in UTF-8 or UTF-16, without its byte-order mark, and with every line end as `\n`. */
export async function* textOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const unify = (text: string): string => (text.includes('\r') ? text.replace(/\r{1,2}\n|\r/g, '\n') : text);
  let decode: ReturnType<typeof decoderFor> | undefined;
  let head: Buffer = Buffer.alloc(0);
  let returns = '';
  for await (const chunk of chunks) {
    const isFirst = !decode;
    head = isFirst ? Buffer.concat([head, chunk]) : chunk;
    if (isFirst && head.length < 3) continue;
    decode ??= decoderFor(head);
    const text = returns + (isFirst ? decode(head).replace(/^\ufeff/, '') : decode(head));
    // The next chunk may hold the rest of this line end.
    returns = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    yield unify(text.slice(0, text.length - returns.length));
  }
  yield unify(returns + (decode?.() ?? new TextDecoder(encodingOf(head)).decode(head)));
}

/** The lines of a file. An overlong one is `undefined`, at once. */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<(string | undefined)[]> {
  let rest = '';
  let skipping = false;
  for await (const text of textOf(chunks)) {
    const lines: (string | undefined)[] = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    if (skipping && lines.length > 0) {
      lines.shift();
      skipping = false;
    }
    if (rest.length > MAX_TEXT && !skipping) lines.push(undefined);
    skipping ||= rest.length > MAX_TEXT;
    if (skipping) rest = '';
    yield lines;
  }
  if (!skipping) yield [rest];
}

function parse(text: string, line: number): Document | undefined {
  try {
    return { line, value: JSON.parse(text) };
  } catch {
    return undefined;
  }
}

/** How many more brackets the line opens than it closes. */
function depthOf(line: string): number {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < line.length; at++) {
    const char = line[at];
    if (inString && char === '\\') at++;
    else if (char === '"') inString = !inString;
    else if (!inString && (char === '{' || char === '[')) depth++;
    else if (!inString && (char === '}' || char === ']')) depth--;
  }
  return inString ? Number.NaN : depth;
}

/** Collects lines into documents: JSON Lines, or JSON that is spread over several. */
class Collector {
  readonly found: Document[] = [];
  private held: string[] = [];
  private first = 0;
  private size = 0;
  private depth = 0;
  private tooLong = false;

  /** What looked like the start of a long document was a torn line, so each line stands alone after all. */
  giveUp(): void {
    for (const [at, text] of this.held.entries()) {
      const line = this.first + at;
      if (text) this.found.push(parse(text, line) ?? { line, fault: 'malformed' });
    }
    this.held = [];
    this.size = 0;
    this.depth = 0;
    this.tooLong = false;
  }

  add(raw: string | undefined, line: number): void {
    if (raw === undefined) {
      this.giveUp();
      this.found.push({ line, fault: 'too_long' });
      return;
    }
    const text = raw.trim();
    // Inside a document, a value never follows a value without a comma between them.
    if (/^[{[]/.test(text) && /[^,:[]$/.test(this.held.findLast(Boolean) ?? '')) this.giveUp();
    if (this.depth === 0) {
      const whole = text && parse(text, line);
      if (whole) this.found.push(whole);
      if (whole || !text) return;
      this.first = line;
    }
    this.depth += depthOf(text);
    this.size += text.length + 1;
    if (!this.tooLong) this.held.push(text);
    if (this.size > MAX_TEXT && !this.tooLong) {
      this.found.push({ line: this.first, fault: 'too_long' });
      this.held = [];
      this.tooLong = true;
    }
    if (this.depth > 0) return;
    const whole = parse(this.held.join('\n'), this.first);
    if (whole) {
      this.found.push(whole);
      this.held = [];
    }
    this.giveUp();
  }
}

/** The documents of a JSON or JSON Lines stream, a chunk's worth at a time. */
export async function* documentsOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Document[]> {
  const collector = new Collector();
  let line = 0;
  for await (const lines of linesOf(chunks)) {
    for (const text of lines) collector.add(text, ++line);
    yield collector.found.splice(0);
  }
  collector.giveUp();
  yield collector.found;
}
