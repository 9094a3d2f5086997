import fs from 'node:fs';
import { pipeline } from 'node:stream';
import zlib from 'node:zlib';

/** The bytes of a file, or of stdin for `-`, unpacked if need be. `onRead` gets the size of each chunk as stored. */
export async function* bytesOf(file: string, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const source = file === '-' ? process.stdin : fs.createReadStream(file, { highWaterMark: 1 << 20 });
  const chunks: AsyncIterator<Buffer> = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;

  async function* stored(): AsyncGenerator<Buffer> {
    for (let next = first; !next.done; next = await chunks.next()) {
      onRead(next.value.length);
      yield next.value;
    }
  }

  // Brotli has no mark to know it by.
  const unpack = first.value[0] === 0x1f ? zlib.createGunzip() : file.endsWith('.br') && zlib.createBrotliDecompress();
  // An error reaches the reader through the last stream.
  yield* unpack ? pipeline(stored, unpack, () => {}) : stored();
}
