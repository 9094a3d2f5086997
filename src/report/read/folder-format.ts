import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../platform/attempt.js';
import { parseObject } from '../../platform/json.js';

/** The file in which a receiver's folder names its format and its tool. */
export const FORMAT_FILE: string = '.format.json';

/** What that file says; `undefined` for any other folder, or a file. */
export function formatOf(folder: string): { version?: unknown; tool?: unknown } | undefined {
  return parseObject(attempt(() => fs.readFileSync(path.join(folder, FORMAT_FILE), 'utf8')));
}
