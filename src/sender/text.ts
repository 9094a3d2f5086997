// A bundled tool has none of askfirst's files on disk, so it carries the sender's source as a string. This is the only
// file that turns strings into code.
import type { Checked } from '../destinations/contract.js';
import { codedError } from '../platform/attempt.js';

type Library = NonNullable<Checked['library']>;

function textOf(library: Library): string {
  if (!library.text) throw codedError('LIBRARY_NOT_BUNDLED');
  return library.text();
}

/**
 * Returns the sender's source as one self-contained script, with a stub `require` that returns the destination's SDK.
 */
export function senderText(library: Library | undefined): string {
  // The build generates this module: the source of askfirst-sender.cjs as a string, already minified because bundlers
  // cannot minify a string.
  const program = require('./sender-text.cjs') as string;
  return `{
    const runLibrary = (module, exports) => {\n${library ? textOf(library) : ''}\n};
    let library;
    const require = () => {
      if (!library) runLibrary((library = { exports: {} }), library.exports);
      return library.exports;
    };
    (() => {\n${program}\n})();
  }`;
}

/** Evaluates an SDK that a bundled tool carries as source text, and returns its exports. */
export function evaluate(library: Library): unknown {
  const loaded = { exports: {} };
  new Function('module', 'exports', textOf(library))(loaded, loaded.exports);
  return loaded.exports;
}
