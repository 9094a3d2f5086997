import { StringDecoder } from 'node:string_decoder';
import { encodingOf } from '../../platform/encoding.js';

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
