import fs from 'node:fs';
import { pipeline } from 'node:stream';
import zlib from 'node:zlib';
import { codeOf } from '../../platform/attempt.js';

/** Unpacked data comes in chunks of the same size as a file's. */
const CHUNK_BYTES = 64 * 1024;

/** Events pack to about a tenth of their size. A file may unpack to this many times its own, past its first 16 MiB. */
const MAX_EXPANSION = 500;
const FREE_BYTES = 16 * 1024 * 1024;

class PackingError extends Error {}

/** Why `bytesOf` failed, in words that follow "cannot be read"; `undefined` for an error that is not about a file. */
export function readFailure(error: unknown): string | undefined {
  return error instanceof PackingError ? error.message : codeOf(error) === 'UNKNOWN' ? undefined : codeOf(error);
}

async function* unpacked(packed: AsyncIterable<Buffer>, unpack: zlib.Gunzip): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    // An error reaches the reader through the last stream.
    for await (const chunk of pipeline(packed, unpack, () => {})) {
      size += chunk.length;
      if (size > FREE_BYTES + MAX_EXPANSION * unpack.bytesWritten)
        throw new PackingError(`it unpacks to over ${MAX_EXPANSION} times its size; if that is right, unpack it first`);
      yield chunk;
    }
  } catch (error) {
    if (error instanceof PackingError || 'syscall' in (error as Error)) throw error;
    const fault = codeOf(error) === 'Z_BUF_ERROR' ? 'cut short' : 'damaged';
    throw new PackingError(`its compressed data is ${fault}; download or pack it again`);
  }
}

/** The bytes of a file, or of stdin for `-`, unpacked if need be. `onRead` gets the size of each chunk as stored. */
export async function* bytesOf(file: string, onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
  const source = file === '-' ? process.stdin : fs.createReadStream(file);
  const chunks: AsyncIterator<Buffer> = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;

  async function* stored(): AsyncGenerator<Buffer> {
    for (let next = first; !next.done; next = await chunks.next()) {
      onRead?.(next.value.length);
      yield next.value;
    }
  }

  // Brotli has no mark to know it by.
  const create = first.value[0] === 0x1f ? zlib.createGunzip : file.endsWith('.br') && zlib.createBrotliDecompress;
  try {
    yield* create ? unpacked(stored(), create({ chunkSize: CHUNK_BYTES })) : stored();
  } finally {
    if (file !== '-') source.destroy();
  }
}
