// Words that name nobody. They let the strict rules tell `connect to database` from `connect to buildbox`.
import { anyWord, sequence, wholeWord } from './patterns.js';

/** A word that joins a sentence, and so is no part of a name. */
export const PROSE_WORD: RegExp = wholeWord(`a after all an and any are as at be but by can cannot does for from has if
  in is it must no not of off on or that the this to up was when while with yes you your`);

const PROGRAMMING_WORD = wholeWord(`access account address admin agent api app arg auth backend browser build cache
  client cloud cluster code command config connect console container context count ctx daemon data database db debug default dest dev
  docker domain endpoint env err error event export false feature field file global group header host hostname http id
  index info input instance internal invalid item key label language length level limit line list local localhost log logger main master
  message meta mode model module mysql name network node null number object offset only opt option output owner package
  param parent path peer pid plugin port postgres private process project prop proxy public read redis registry remote
  request response result role root route schema script self server service setting size socket source ssh state status
  store string system target tcp test time timeout true type undefined unknown upstream url user value version
  websocket window worker write`);

/** Endings that make an English verb, adjective or abstract noun. */
const INFLECTED = /..(?:[^e]ed|ing|tion|[ai]ble|ity)$/;

/** True for a word of ordinary prose or programming, in any case and also in the plural. */
export function isCommonWord(word: string): boolean {
  return PROSE_WORD.test(word) || PROGRAMMING_WORD.test(word) || PROGRAMMING_WORD.test(word.replace(/s$/, ''));
}

/** True if no word of a name stands out, as in `dev-server` or `refused`. */
export function isGeneric(name: string): boolean {
  return name.split(/[-_./]/).every((word) => isCommonWord(word) || INFLECTED.test(word));
}

const EXTENSION = anyWord(`[cm]?[jt]sx? json[5cl]? ya?ml toml xml html s?css vue mdx? txt log lock map env ini conf csv
  sql py rb rs go sh c cc cpp h cs java php pl tf so pdf docx? xlsx? pptx? png jpe?g svg zip t?gz exe dll pem`);

/** The end of a name that is better known as a file's than as anything else. */
export const KNOWN_FILE: RegExp = sequence([/\./, EXTENSION, /$/], 'i');
