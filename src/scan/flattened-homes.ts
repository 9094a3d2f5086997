// A shell eats the backslashes of a path, and tools turn a path into the name of one folder.
import { isEverydayWord } from './common-words.js';
import { anyOf, anyWord, sequence } from './patterns.js';

const ON_DRIVE =
  /(?<![A-Za-z\d])(?:[A-Za-z]:[-_]?|[C-H][-_]{0,3}|c[-_]{1,3})(?:Users|USERS|users)(?:[-_]\S|(?<=:.{5})[^\s-/]|[A-Z])/;

const NAME = /([^\s/_-]{2,32}?)/;
/** A word starts with one dash or underscore when it was a path from the root. */
const FROM_ROOT = sequence([/(?<![^\s"'`(=:/\\[])([-_])(?:Users|home)\1/, NAME, /(?![^\s"'`/_-])/], 'g');
const FOLDER = anyOf(
  anyWord('Desktop Documents Downloads AppData Library OneDrive Projects'),
  `${anyWord('code projects src source repos dev work git workspace')}[-_]\\w`,
);
/** Elsewhere, only a well-known folder after the name tells a path from `show-home-page`. */
const TO_FOLDER = sequence(
  [/(?<![A-Za-z])(?:Users|home|(?<!\S)-users)([-_.+%!]?)/, NAME, '(?:\\1[a-z]{2,16})??\\1', FOLDER],
  'g',
);

/** Finds a path into anybody's home folder whose separators were lost or replaced. */
export function findFlattenedHome(text: string): string | undefined {
  if (!/users|home/i.test(text)) return undefined;
  const matches = [...text.matchAll(FROM_ROOT), ...text.matchAll(TO_FOLDER)];
  const hasOwner = matches.some(({ 2: name = '' }) => !isEverydayWord(name));
  return hasOwner || ON_DRIVE.test(text) ? 'flattened home' : undefined;
}
