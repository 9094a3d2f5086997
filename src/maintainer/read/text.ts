import { pipeline } from 'node:stream';
import { DecodeStream, decodeBuffer } from 'encoding-sniffer';

/** The most text that is held for one event, row or line. */
export const MAX_TEXT: number = 1024 * 1024;
export const TOO_LONG: string = `longer than ${MAX_TEXT / 1024 / 1024} MiB`;

/** UTF-8, unless a byte order mark says UTF-16, as in a file from PowerShell's `>`. */
const ENCODING = { defaultEncoding: 'utf-8', maxBytes: 4 };

/** A line without its end. One that is over `MAX_TEXT` comes in several parts, each under the same number. */
export interface Line {
  readonly text: string;
  readonly number: number;
  readonly continues: boolean;
}

/** A value, or the reason why there is none, and the line that it starts on. */
export interface Found {
  readonly line: number;
  readonly value?: unknown;
  readonly fault?: string;
  /** Where the value stands in a document that is handed over in parts, as in `batch[2]`. */
  readonly path?: string;
}

/** Takes the lines of a file in one format. */
export interface LineReader {
  take(line: Line): void;
  end(): void;
}

/** The text of a whole file. */
export const textOf = (bytes: Buffer): string => decodeBuffer(bytes, ENCODING);

/** The lines of a file, a chunk's worth at a time. `node:readline` would hold a line of any length in memory. */
export async function* linesOf(bytes: AsyncIterable<Buffer>): AsyncGenerator<Line[]> {
  let rest = '';
  let returns = '';
  let number = 1;
  for await (const chunk of pipeline(bytes, new DecodeStream(ENCODING), () => {})) {
    const both: string = returns + chunk;
    // A `\r` at the end of a chunk may be the start of a longer line end.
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
