import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../platform/attempt.js';
import { parseObject } from '../../platform/json.js';

/** The file that records the format version and the tool's name in a receiver's data folder. */
export const FORMAT_FILE: string = '.format.json';

/** Reads the format version and tool name of a receiver's data folder. Returns `undefined` for any other path. */
export function formatOf(folder: string): { version?: unknown; tool?: unknown } | undefined {
  return parseObject(attempt(() => fs.readFileSync(path.join(folder, FORMAT_FILE), 'utf8')));
}
