import fs from 'node:fs';
import { pipeline } from 'node:stream';
import zlib from 'node:zlib';
import { codeOf } from '../../platform/attempt.js';

/** The chunk size for decompressed data, which matches the default of `fs.createReadStream`. */
const CHUNK_BYTES = 64 * 1024;

/**
 * The highest compression ratio accepted after the first 16 MiB, as a guard against zip bombs. Real events compress
 * about 10 to 1.
 */
const MAX_EXPANSION = 500;
const FREE_BYTES = 16 * 1024 * 1024;

class PackingError extends Error {}

/**
 * Returns why a file could not be read, as an error code or a phrase. Returns `undefined` for an error without a code,
 * which is not an I/O error.
 */
export function readFailure(error: unknown): string | undefined {
  return error instanceof PackingError ? error.message : codeOf(error) === 'UNKNOWN' ? undefined : codeOf(error);
}

async function* unpacked(packed: AsyncIterable<Buffer>, unpack: zlib.Gunzip): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    // The callback can ignore errors, because `pipeline` also destroys the last stream, which makes this loop throw.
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

/**
 * Streams the bytes of a file, or of stdin for `-`, and decompresses gzip and Brotli. `onRead` gets the size of each
 * chunk before decompression.
 */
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

  // gzip is detected by its first byte. Brotli has no magic number, so it is detected by the `.br` extension.
  const create = first.value[0] === 0x1f ? zlib.createGunzip : file.endsWith('.br') && zlib.createBrotliDecompress;
  try {
    yield* create ? unpacked(stored(), create({ chunkSize: CHUNK_BYTES })) : stored();
  } finally {
    if (file !== '-') source.destroy();
  }
}
