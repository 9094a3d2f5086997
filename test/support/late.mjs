import path from 'node:path';
import { LATE, root } from '../../rolldown.config.mjs';

/** The source of a file that is loaded late, as by `require('./engine.cjs')`; `undefined` for one that is only built. */
export function sourceOfLate(wanted) {
  const source = LATE[wanted.slice('./'.length, -'.cjs'.length)];
  return source && path.join(root, source);
}
