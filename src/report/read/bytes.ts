import fs from 'node:fs';
import { pipeline } from 'node:stream';
import zlib from 'node:zlib';

/** Large reads and small strings are the fastest. */
const READ_BYTES = 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** The bytes of a file, or of stdin for `-`, unpacked if need be. `onRead` gets the size of each chunk as stored. */
export async function* bytesOf(file: string, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const source = file === '-' ? process.stdin : fs.createReadStream(file, { highWaterMark: READ_BYTES });
  const chunks: AsyncIterator<Buffer> = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;

  async function* stored(): AsyncGenerator<Buffer> {
    for (let next = first; !next.done; next = await chunks.next()) {
      onRead(next.value.length);
      for (let at = 0; at < next.value.length; at += CHUNK_BYTES) yield next.value.subarray(at, at + CHUNK_BYTES);
    }
  }

  // Brotli has no mark to know it by.
  const unpack = first.value[0] === 0x1f ? zlib.createGunzip() : file.endsWith('.br') && zlib.createBrotliDecompress();
  // An error reaches the reader through the last stream.
  yield* unpack ? pipeline(stored, unpack, () => {}) : stored();
}
