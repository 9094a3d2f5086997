// Recognizes generic words, so that the search for host names can tell `connect to database` from `connect to
// buildbox`.
import { isCommonWord, PROSE } from './common-words.js';
import { anyWord, sequence, wholeWord } from './patterns.js';

/** Matches an English function word, such as `the` or `with`, which is never a name. */
export const PROSE_WORD: RegExp = wholeWord(PROSE);

/** Matches suffixes that mark an ordinary English word, such as `-ed`, `-ing` and `-tion`. */
const INFLECTED = /..(?:[^e]ed|ing|tion|[ai]ble|ity)$/;

/** Returns true if a name consists only of common words, as `dev-server` and `refused` do. */
export function isGeneric(name: string): boolean {
  return name.split(/[-_./]/).every((word) => isCommonWord(word) || INFLECTED.test(word));
}

const EXTENSION = anyWord(`[cm]?[jt]sx? json[5cl]? ya?ml toml xml html s?css vue mdx? txt log lock map env ini conf csv
  sql py rb rs go sh c cc cpp h cs java php pl tf so pdf docx? xlsx? pptx? png jpe?g svg zip t?gz exe dll pem`);

/** Matches a name that ends in a well-known file extension, and so is more likely a file than a domain or package. */
export const KNOWN_FILE: RegExp = sequence([/\./, EXTENSION, /$/], 'i');
