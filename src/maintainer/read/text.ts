import { pipeline } from 'node:stream';
import { DecodeStream, decodeBuffer } from 'encoding-sniffer';

/** The most characters of one event, row or line that are held in memory. */
export const MAX_TEXT: number = 1024 * 1024;
/** The error text for an event, row or line that exceeds `MAX_TEXT`. */
export const TOO_LONG: string = `longer than ${MAX_TEXT / 1024 / 1024} MiB`;

/** The encoding of input files: UTF-8, unless a byte order mark says UTF-16, as in a file from PowerShell's `>`. */
const ENCODING = { defaultEncoding: 'utf-8', maxBytes: 4 };

/**
 * One line of a file, without its line break. A line longer than `MAX_TEXT` arrives in several parts with the same
 * `number`, and `continues` is true on all but the last.
 */
export interface Line {
  readonly text: string;
  readonly number: number;
  readonly continues: boolean;
}

/** A value parsed from a file, or in `fault` why parsing failed, with the line number where it starts. */
export interface Found {
  readonly line: number;
  readonly value?: unknown;
  readonly fault?: string;
  /** Where the parsed JSON value lies within a large document that is emitted in parts, such as `batch[2]`. */
  readonly path?: string;
}

/** A parser for one file format, which is fed the file line by line. */
export interface LineReader {
  take(line: Line): void;
  end(): void;
}

/** Decodes a whole file as UTF-8, or as UTF-16 if it has that byte order mark. */
export const textOf = (bytes: Buffer): string => decodeBuffer(bytes, ENCODING);

/**
 * Splits a byte stream into lines, and yields those of each chunk together. `node:readline` is not used because it
 * buffers a line of any length.
 */
export async function* linesOf(bytes: AsyncIterable<Buffer>): AsyncGenerator<Line[]> {
  let rest = '';
  let returns = '';
  let number = 1;
  for await (const chunk of pipeline(bytes, new DecodeStream(ENCODING), () => {})) {
    const both: string = returns + chunk;
    // Hold back a carriage return at the end of a chunk, because the rest of a CRLF may follow in the next chunk.
    returns = /\r*$/.exec(both.slice(-2))?.[0] ?? '';
    const texts = both.slice(0, both.length - returns.length).split(both.includes('\r') ? /\r{0,2}\n|\r/ : '\n');
    texts[0] = rest + texts[0];
    rest = texts.pop() ?? '';
    const lines = texts.map((text) => ({ text, number: number++, continues: false }));
    if (rest.length > MAX_TEXT) {
      lines.push({ text: rest, number, continues: true });
      rest = '';
    }
    yield lines;
  }
  yield [{ text: rest, number, continues: false }];
}
