// Locates the sender's code: a file in the installed package or, if the tool is bundled, a string inside the bundle.

import type { Checked } from '../destinations/contract.js';
import { fs, path } from '../platform/node.js';
import { SENDER_FILE, type SenderCode } from './job.js';
import { evaluate, senderText } from './text.js';

/**
 * Returns the path of the sender script next to the module `ours`. Returns `undefined` in a bundle, where `module` has
 * no real folder.
 */
function senderBeside(ours: { readonly path?: string }): string | undefined {
  const file = ours.path && path.join(ours.path, SENDER_FILE);
  return file && path.isAbsolute(file) && fs.existsSync(file) ? file : undefined;
}

/**
 * Returns the sender program for a destination, as a file path or as source text. Throws if a bundle lacks the
 * destination's SDK.
 */
export function senderCode({ library }: Checked): SenderCode {
  const file = senderBeside(module);
  // Under Yarn Plug'n'Play or Electron the file is inside an archive that a new process cannot read, so pass the source
  // text.
  return file && !/\.(zip|asar)[\\/]/.test(file) ? { file } : { text: senderText(library) };
}

/** Loads a destination's third-party SDK into the tool's own process, and returns its exports. */
export function loadLibrary({ library }: Checked): unknown {
  const file = senderBeside(module);
  if (!library) return undefined;
  // Use `createRequire`, which bundlers do not follow, so that a bundle does not contain the SDK twice.
  return file ? process.getBuiltinModule('node:module').createRequire(file)(library.file) : evaluate(library);
}
