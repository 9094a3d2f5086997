import { elapsed } from '../platform/time.js';

const EVERY_MS = 200;

/** A line on the terminal that says how far the reading is. */
export interface Progress {
  advance(bytes: number): void;
  clear(): void;
}

/** Creates the line. It stays away from a pipe, and from a read that is over at once. `total` is 0 if unknown. */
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
