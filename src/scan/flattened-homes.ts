// Finds home folder paths that lost their separators, as when a shell strips backslashes (`C:UsersKarin`) or a tool
// turns a path into a folder name (`-home-karin-code`).
import { isEverydayWord } from './common-words.js';
import { anyOf, anyWord, sequence } from './patterns.js';

const AFTER_COLON = /[A-Za-z]:[-_]?(?:Users|USERS|users)[-\w\x80-\uffff]/;
/**
 * Matches a drive letter without its colon before `Users`, as in `C--Users-`. Only C to H count, to skip
 * `X-Users-Count` and `a-users-list`.
 */
const AFTER_LETTER = /(?:[C-H][-_]{0,3}|c[-_]{1,3})[Uu]sers[-_A-Z]/;
const ON_DRIVE = sequence([/(?<![A-Za-z\d])/, anyOf(AFTER_COLON, AFTER_LETTER)]);

/** Matches `/Users/` or `/home/` at the start of a word, with the slashes replaced by dashes or underscores. */
const ROOT = /(?<![^\s"'`(=:/\\[])([-_])(?:Users|home)\1/;
const NAME = /([^\s/_-]{2,32}?)/;
const FOLDER = anyOf(
  anyWord('Desktop Documents Downloads AppData Library OneDrive Projects'),
  `${anyWord('code projects src source repos dev work git workspace')}[-_]\\w`,
);
const THEN_FOLDER = `(?:\\1[a-z]{2,16})??\\1${FOLDER}`;
const WHOLE_PATH = sequence([ROOT, NAME, THEN_FOLDER]);

// These two patterns match only the start or only the end of a flattened home path. They count only if the captured
// user name is not a common word, which rules out `-home-dir` and `show-home-page-source-map`.
const FROM_ROOT = sequence([ROOT, NAME, /(?![^\s"'`/_-])/], 'g');
const TO_FOLDER = sequence(
  [/(?<![A-Za-z])(?:[C-H]?Users|home(?![a-z])|(?<!\S)-users)([-_.+%!]?)/, NAME, THEN_FOLDER],
  'g',
);

/** Finds a path into any user's home folder whose separators were removed or replaced, as in `-home-karin-code`. */
export function findFlattenedHome(text: string): string | undefined {
  if (!/users|home/i.test(text)) return undefined;
  const matches = [...text.matchAll(FROM_ROOT), ...text.matchAll(TO_FOLDER)];
  const hasOwner = matches.some(({ 2: name = '' }) => !isEverydayWord(name));
  return hasOwner || ON_DRIVE.test(text) || WHOLE_PATH.test(text) ? 'flattened home' : undefined;
}
