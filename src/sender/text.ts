// A bundle has none of our files, so it carries the sender as text. This is the only place where text becomes code.
import type { Checked } from '../destinations/contract.js';
import { failure } from '../platform/attempt.js';
import { SENDER_FILE } from './job.js';

type Library = NonNullable<Checked['library']>;

function textOf(library: Library): string {
  if (!library.text) throw failure('LIBRARY_NOT_BUNDLED');
  return library.text();
}

/** A program that holds the sender's files, gives them a `require` for each other, and runs the first. */
export function senderText(library: Library | undefined): string {
  // The build puts here the text of askfirst-sender.cjs and of the files that it loads, less their comments.
  const ours = require('#sender-files') as Record<string, string>;
  const files = Object.entries(library ? { ...ours, [library.file]: textOf(library) } : ours);
  return `{
    const files = { ${files.map(([name, text]) => `'${name}': (module, exports, require) => {\n${text}\n}`)} };
    const loaded = {};
    const load = (name) => {
      if (!loaded[name]) files[name]((loaded[name] = { exports: {} }), loaded[name].exports, load);
      return loaded[name].exports;
    };
    load('./${SENDER_FILE}');
  }`;
}

/** The exports of a library that the bundle carries as text, for sending from the host's own process. */
export function evaluate(library: Library): unknown {
  const loaded = { exports: {} };
  new Function('module', 'exports', textOf(library))(loaded, loaded.exports);
  return loaded.exports;
}
