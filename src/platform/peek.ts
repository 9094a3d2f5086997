import { attempt } from './attempt.js';
import { fs } from './node.js';

/** The text of a file as UTF-8, by the cheapest way that cannot hang on a pipe; `undefined` on any failure. */
export function peek(file: string): string | undefined {
  return attempt(() => {
    const flag = fs.constants.O_RDONLY | fs.constants.O_NONBLOCK;
    return fs.existsSync(file) ? fs.readFileSync(file, { encoding: 'utf8', flag: flag as never }) : undefined;
  });
}
