import { elapsed } from '../platform/time.js';

const EVERY_MS = 200;

/** A progress line on the terminal that shows how much input has been read. */
export interface Progress {
  advance(bytes: number): void;
  clear(): void;
}

/**
 * Creates a progress line, which is drawn only on a TTY and only after 200 ms. `total` is the input's size in bytes, or
 * 0 if unknown.
 */
export function createProgress(stream: NodeJS.WriteStream, total: number): Progress {
  const isOn = stream.isTTY && process.env.TERM !== 'dumb';
  let read = 0;
  let drawnAt = elapsed();
  let isDrawn = false;
  return {
    advance(bytes) {
      read += bytes;
      if (!isOn || elapsed() - drawnAt < EVERY_MS) return;
      const share = total >= read ? ` (${Math.floor((100 * read) / total)}%)` : '';
      stream.write(`\rRead ${(read / 1e6).toFixed(1)} MB${share}\x1b[K`);
      drawnAt = elapsed();
      isDrawn = true;
    },
    clear() {
      if (isDrawn) stream.write('\r\x1b[K');
      isDrawn = false;
    },
  };
}
