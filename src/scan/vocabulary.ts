// Words that name nobody. They let the strict rules tell `connect to database` from `connect to buildbox`.
import { isCommonWord, PROSE } from './common-words.js';
import { anyWord, sequence, wholeWord } from './patterns.js';

/** A word that joins a sentence, and so is no part of a name. */
export const PROSE_WORD: RegExp = wholeWord(PROSE);

/** Endings that make an English verb, adjective or abstract noun. */
const INFLECTED = /..(?:[^e]ed|ing|tion|[ai]ble|ity)$/;

/** True if no word of a name stands out, as in `dev-server` or `refused`. */
export function isGeneric(name: string): boolean {
  return name.split(/[-_./]/).every((word) => isCommonWord(word) || INFLECTED.test(word));
}

const EXTENSION = anyWord(`[cm]?[jt]sx? json[5cl]? ya?ml toml xml html s?css vue mdx? txt log lock map env ini conf csv
  sql py rb rs go sh c cc cpp h cs java php pl tf so pdf docx? xlsx? pptx? png jpe?g svg zip t?gz exe dll pem`);

/** The end of a name that is better known as a file's than as anything else. */
export const KNOWN_FILE: RegExp = sequence([/\./, EXTENSION, /$/], 'i');
