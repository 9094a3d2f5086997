import { checkKeys } from '../declaration/check.js';
import { attempt } from '../platform/attempt.js';
import { makeFolders } from '../platform/disk.js';
import { fs, path } from '../platform/node.js';
import { isPermitted } from '../platform/permissions.js';
import { optionalText } from './address.js';
import type { Checked, Protocol } from './contract.js';

/** The options of the `file` destination. */
export interface FileOptions {
  /** The JSON Lines file to append to. If it is missing or empty, askfirst neither prompts nor collects. */
  readonly path: string | undefined;
}

/** A `file` destination after validation. */
export type CheckedFile = Checked & { readonly kind: 'file'; readonly path: string };

/**
 * Creates a destination that appends events to a file, one JSON object per line.
 *
 * @example
 * ```js
 * createTelemetry({ name: 'acme', version: '1.4.0', destination: file({ path: 'events.jsonl' }) });
 * ```
 */
export function file(options: FileOptions): FileOptions & { readonly kind: 'file' } {
  return { ...options, kind: 'file' };
}

/**
 * Validates the options of `file()`. Resolves a relative path at once, before the tool can change its working
 * directory.
 */
export function checkFile(options: FileOptions): CheckedFile {
  checkKeys(options, 'file()', ['kind', 'path']);
  const given = optionalText(options.path, 'file(): path');
  const resolved = (given && isPermitted('read') && attempt(() => path.resolve(given))) || given;
  return { kind: 'file', origin: given && `file:${given}`, live: given !== '', path: resolved };
}

/** Delivers batches by appending them to the file. */
export const fileProtocol: Protocol<CheckedFile> = {
  toWire: (_, event) => event,
  async send(destination, batch) {
    const folder = path.dirname(destination.path);
    if (!fs.existsSync(folder)) makeFolders(folder);
    fs.appendFileSync(destination.path, batch.map((event) => `${JSON.stringify(event)}\n`).join(''), { mode: 0o600 });
    return { kind: 'accepted', refused: 0 };
  },
};
