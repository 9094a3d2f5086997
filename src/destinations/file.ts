import { checkKeys } from '../declaration/check.js';
import { attempt } from '../platform/attempt.js';
import { makeFolders } from '../platform/disk.js';
import { fs, path } from '../platform/node.js';
import { isPermitted } from '../platform/permissions.js';
import { optionalText } from './address.js';
import type { Checked, Protocol } from './contract.js';

/** The options of `file`. */
export interface FileOptions {
  /** The JSON Lines file to append to. Without one, telemetry is inert. */
  readonly path: string | undefined;
}

export type CheckedFile = Checked & { readonly kind: 'file'; readonly path: string };

/** Appends events to a file, one JSON object a line. */
export function file(options: FileOptions): FileOptions & { readonly kind: 'file' } {
  return { ...options, kind: 'file' };
}

/** Throws for wrong options. A relative path is resolved now, before the host can change its folder. */
export function checkFile(options: FileOptions): CheckedFile {
  checkKeys(options, 'file()', ['kind', 'path']);
  const given = optionalText(options.path, 'file(): path');
  const resolved = (given && isPermitted('read') && attempt(() => path.resolve(given))) || given;
  return { kind: 'file', origin: given && `file:${given}`, live: given !== '', path: resolved };
}

export const fileProtocol: Protocol<CheckedFile> = {
  toWire: (_, event) => event,
  async send(destination, batch) {
    const folder = path.dirname(destination.path);
    if (!fs.existsSync(folder)) makeFolders(folder);
    fs.appendFileSync(destination.path, batch.map((event) => `${JSON.stringify(event)}\n`).join(''), { mode: 0o600 });
    return { kind: 'accepted', refused: 0 };
  },
};
