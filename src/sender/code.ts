// Where the code that sends is found: in the files of the installed package, or as text in a host's bundle.

import type { Checked } from '../destinations/contract.js';
import { fs, path } from '../platform/node.js';
import { SENDER_FILE, type SenderCode } from './job.js';
import { evaluate, senderText } from './text.js';

/** The sender's file beside `ours`. The stand-in that a bundler gives a module names no folder. */
function senderBeside(ours: { readonly path?: string }): string | undefined {
  const file = ours.path && path.join(ours.path, SENDER_FILE);
  return file && path.isAbsolute(file) && fs.existsSync(file) ? file : undefined;
}

/** The code of a sender to `destination`. Throws if there is none. */
export function senderCode({ library }: Checked): SenderCode {
  const file = senderBeside(module);
  // Under Yarn's Plug'n'Play the file seems to exist, inside an archive that only the host can read.
  return file && !/\.(zip|asar)[\\/]/.test(file) ? { file } : { text: senderText(library) };
}

/** The exports of a destination's library, in the host's own process. */
export function loadLibrary({ library }: Checked): unknown {
  const file = senderBeside(module);
  if (!library) return undefined;
  // By a `require` that bundlers do not follow, or a bundle would hold the library twice.
  return file ? process.getBuiltinModule('node:module').createRequire(file)(library.file) : evaluate(library);
}
