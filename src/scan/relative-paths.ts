import { isDomain } from './domains.js';
import { anyOf, anyWord, sequence, wholeWord } from './patterns.js';
import { type Candidate, type Detector, LETTER } from './reader.js';
import { isGeneric, KNOWN_FILE, PROSE_WORD } from './vocabulary.js';

const FOLDER = wholeWord(`src lib apps? packages dist build out bin docs tests? __tests__ scripts assets public static
  components pages modules services config data clients customers projects users documents downloads desktop uploads
  backups reports vendor node_modules tmp infra work repos feature`);
const FILE = /\.(?:[a-z][a-z\d]{0,9}|7z)$|^(?:\.\w|(?:Docker|Make|Jenkins|Gem|Proc)file$|README$|LICENSE$|id_\w+$)/i;
const FILE_SYSTEM_CUE = sequence(
  [
    /\b/,
    anyWord(
      'open read write access watch scandir l?stat mkdir rmdir unlink rename chdir cd director(?:y|ies) folder dir file path pathspec cwd ENOENT',
    ),
    /(?: not found)?[:=]? ?["'`]?$/,
  ],
  'i',
);
const FILE_SYSTEM_FAILURE = /^["']?:? (?:No such file|Permission denied|(?:is |not )+a directory)/i;

const MEDIA_TYPE = /^(?:application|audio|font|image|message|model|multipart|text|video)\/(?:vnd\.|x[-.]|[^./]+$)/;
const SCOPED_PACKAGE = /^@[\w-][\w.-]*\//;
const BUILT_IN = /\b(?:node|bun|npm|jsr):$/;
/**
 * Popular npm packages, whose names and subpaths are not personal data. A list is needed because
 * `some-package/index.js` looks like any other relative path.
 */
export const KNOWN_PACKAGE: RegExp = wholeWord(
  'react react-dom next vue svelte vite vitest lodash lodash-es rxjs core-js date-fns yargs',
);
const API_VERSION = /^\w+\/v\d\w*$/;
const ESCAPES_ONLY = /^[^\\]*(?:\\[nrtbdsw][^\\]*)+$/;

/** Returns true if the slash separates alternatives or units and not folders, as in `Node.js/Deno`, `1/2` or `MB/s`. */
function isChoice(segments: string[]): boolean {
  const [first = ''] = segments;
  return (
    (KNOWN_FILE.test(first) && (segments.length < 3 || !segments.some((segment) => FOLDER.test(segment)))) ||
    segments.every((segment) => /^[\d.,]*[a-z]{0,2}$/i.test(segment))
  );
}

function isPath({ token, before, after }: Candidate): boolean {
  const path = token.replace(/\.+$/, '');
  if (MEDIA_TYPE.test(path) || SCOPED_PACKAGE.test(path) || API_VERSION.test(path) || BUILT_IN.test(before))
    return false;
  // Ignore `.` segments, so that `./package.json` counts as a bare file name and not as a path through a folder.
  const all = path.split(/[\\/]/);
  const segments = all.filter((segment) => segment && segment !== '.');
  const [first = '', ...rest] = segments;
  const last = rest.at(-1);
  // Skip bare file names, and absolute paths, which the scanner's `path` rule has already checked.
  if (last === undefined || path.startsWith('/')) return false;
  if (/^(?:\.\.?|@)$/.test(all[0] ?? '')) return segments.some((segment) => segment !== '..');
  if (isChoice(segments) || (KNOWN_PACKAGE.test(first) && !/\.(?![cm]?js|css)\w+$/.test(last))) return false;
  if (FILE.test(last)) return true;
  if (FILE_SYSTEM_FAILURE.test(after)) return true;
  const named = !segments.every((segment) => isGeneric(segment) || FOLDER.test(segment));
  if (FILE_SYSTEM_CUE.test(before) && (/["'`]$/.test(before) || (named && (rest.length > 1 || /: $/.test(before)))))
    return true;
  if (/^\.\w/.test(first) || /^(?:src|node_modules|packages|apps)$/.test(first)) return true;
  if (!named) return false;
  const throughFolder = segments.slice(0, -1).some((segment) => FOLDER.test(segment));
  if (FOLDER.test(first) || (throughFolder && !/\/(?:lib|dist|build)\//.test(path))) return true;
  return !ESCAPES_ONLY.test(path) && (all.at(-1) === '' || (path.includes('\\') && rest.length > 1));
}

const SLASH_BETWEEN_NAMES = /[^.][\\/]./;
/** Matches signs that quoted text is a sentence or a command line, and not a single path with spaces. */
const MORE_THAN_A_PATH = /[:=]|\.[a-z]+ | (?:-\S|@)/;

/** Returns true for a quoted path that contains spaces, such as `"Q3 plans/final draft.docx"`. */
function isQuotedPath({ token }: Candidate): boolean {
  const inside = token.slice(1, -1);
  const words = inside.split(' ');
  if (words.length < 2 || !FILE.test(inside) || MORE_THAN_A_PATH.test(inside)) return false;
  const isSentence = words.filter((word) => PROSE_WORD.test(word)).length > 1 || isDomain(words.at(-1) ?? '');
  return !isSentence && words.some((word) => SLASH_BETWEEN_NAMES.test(word) && !isGeneric(word));
}

const SEGMENT_CHARACTER = `${LETTER}.@+~$#&*-`;
const SEGMENT = `[${SEGMENT_CHARACTER}]`;
/** Matches a folder name of a file-based router, such as `[id]` or `(shop)`. */
const BRACKETED = /(?<=[\\/])[[(]{1,2}[\w.-]{1,40}[\])]{1,2}/;
const DOCUMENT = anyWord('pdf docx? xlsx? pptx? csv png jpe?g txt zip odt numbers pages md ipynb');
/** Optionally matches the rest of a file name that contains spaces, such as ` draft.docx` after `plans/final`. */
const MORE_WORDS = `(?:(?: (?!(?:in|of|to|for|on|from|and|or) )[${LETTER}()-]{1,30}){1,4}\\.${DOCUMENT}\\b)?`;

/** Detectors for relative paths that include at least one folder. */
export const RELATIVE_PATHS: readonly Detector[] = [
  { tokens: /(?<!\w)(["'`])[^"'`\n]{5,240}\1(?!\w)/g, label: (candidate) => isQuotedPath(candidate) && 'path' },
  {
    tokens: sequence(
      [`(?<![\\\\/${SEGMENT_CHARACTER}])${SEGMENT}*[\\\\/]`, anyOf(SEGMENT, /[\\/]/, BRACKETED), '*', MORE_WORDS],
      'g',
    ),
    label: (candidate) => isPath(candidate) && 'path',
  },
];
