import { attempt } from './attempt.js';
import { fs } from './node.js';

/** The largest file that askfirst reads. Its own files are far smaller, so a larger one is treated as unreadable. */
export const MAX_READ_BYTES: number = 16 << 20;

/** Returns a file's text as UTF-8. Returns `undefined` on any error, and for a FIFO, a device or an oversized file. */
export function tryReadFile(file: string): string | undefined {
  return attempt(() => {
    const stat = fs.statSync(file, { throwIfNoEntry: false });
    return stat?.isFile() && stat.size <= MAX_READ_BYTES ? fs.readFileSync(file, 'utf8') : undefined;
  });
}
