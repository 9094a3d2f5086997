import { anyOf, firstLabel, sequence, wholeWord } from './patterns.js';

const PREFIXES: Record<string, string> = { u: '/Users/', h: '/home/', r: '/root/', v: '/var/folders/' };
const PERSONAL_FOLDER = /[\\/](users|home|root|var[\\/]{1,8}folders)[\\/]{1,8}(?![\\/:{<[*$]|%7b|%3a|%5b)/i;

/**
 * Returns the personal folder, such as `/Users/` or `/home/`, that a path in `text` leads into. Ignores route templates
 * such as `/users/:id`.
 */
export function findPrefix(text: string): string | undefined {
  const match = PERSONAL_FOLDER.exec(text);
  if (!match) return undefined;
  const label = PREFIXES[match[0].charAt(1).toLowerCase()];
  const onDrive = /\b[a-z]:\\+$/i.test(text.slice(Math.max(0, match.index - 4), match.index + 1));
  return label === '/Users/' && onDrive ? 'X:\\Users\\' : label;
}

const SYSTEM_ROOT = wholeWord(`applications bin boot cygdrive dev etc lib lib64 library mnt nix opt private proc run
  sbin snap srv sys system tmp usr var volumes`);
const ROUTE_ROOT = wholeWord(String.raw`_?api apis v\d+\w* graphql rest rpc trpc oauth2? auth login healthz? metrics
  status webhooks? \.well-known`);
const AFTER_OTHER_SCRIPT = /[^\0-\x7f\u2018-\u201f\u3000-\u303f«»]$/;
const AFTER_HTTP_METHOD = /\b(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) $/;
const ROUTE_PARAMETER = /^(:\w|\$?\{|<\w|\[[\w.[]|\*$|%7b|%3a)/i;
const REGEXP_FLAGS = /^[dgimsuy]{1,3}$/;
const NO_REGEXP_SYNTAX = /^[^|^$*+?\\]+$/;

function isAbsolutePath(token: string, before: string): boolean {
  const segments = token.split('/').filter(Boolean);
  const first = segments[0] ?? '';
  const last = segments.at(-1) ?? '';
  const isFile = /\.[a-z][a-z\d]{0,7}$/i.test(last);
  if (SYSTEM_ROOT.test(first)) return segments.length > 1;
  // After a non-ASCII letter a slash usually means "or", as in 是/否/取消, so require a file extension.
  if (AFTER_OTHER_SCRIPT.test(before)) return isFile && segments.length > 1;
  if (ROUTE_ROOT.test(first) || AFTER_HTTP_METHOD.test(before)) return false;
  if (segments.some((segment) => ROUTE_PARAMETER.test(segment))) return isFile;
  if (segments.length === 2 && REGEXP_FLAGS.test(last)) return false;
  return isFile || (segments.length > 1 && NO_REGEXP_SYNTAX.test(first));
}

const FILE_URL = /\bfile:[\\/~.]/i;
const TILDE = /(?<![\w~])~([a-z][\w.-]{0,31})?[\\/][^\s\\/]/i;
const HOME_VARIABLE = /(\$\{?HOME\}?|%(USERPROFILE|(LOCAL)?APPDATA|HOMEPATH)%)[\\/]/i;
const DRIVE = /(?<![a-z\d])[a-z]:(\\(?![nrt"](?![\w.-]))|\/(?![/\s]))/i;
const SHARE = /(?<![\w\\])\\{2,8}(?!u[\da-f]{4})([?.]|[^\s\\/"']{2,253})\\{1,4}[^\s\\]/i;
const SHARE_WITH_SLASHES = /(?<![^\s"'(=])\/\/[\w.-]{2,253}\/\w/;
const ROOT_OF_CURRENT_DRIVE = /(?<![^\s"'(=])\\[A-Z][\w ]{1,64}\\\w/;
const ROOT_WITH_SPACES = /(?<![^\s"'(=])\/[A-Z]\w{1,32}( [A-Z]\w{0,32}){1,3}\/\w\w/;
const STYLES = [
  ['file:', FILE_URL],
  ['~/', TILDE],
  ['~/', HOME_VARIABLE],
  ['drive', DRIVE],
  ['UNC', SHARE],
  ['UNC', SHARE_WITH_SLASHES],
  ['absolute', ROOT_OF_CURRENT_DRIVE],
  ['absolute', ROOT_WITH_SPACES],
] as const;

const LEADING_SLASH = /\/(?<![\w./\\*<)\]}%+#~-]\/)/;
const SLASH_AFTER_SHORT_FLAG = /\/(?<=(?:^|\s)-[A-Za-z]\/)/;
const ROOTED = sequence([anyOf(LEADING_SLASH, SLASH_AFTER_SHORT_FLAG), /[^\s/"'`,;()=][^\s"'`,;()=]*/], 'g');
const POSITION_AND_PUNCTUATION = /(:\d{1,7}){0,2}[.:!]{0,3}$/;

/**
 * Finds an absolute file path in `text`, and returns its style, such as `drive` or `UNC`. Ignores URL routes and
 * relative paths.
 */
export function findPath(text: string): string | undefined {
  if (!/[\\/]/.test(text)) return undefined;
  const style = firstLabel(STYLES, text);
  if (style) return style;
  for (const { 0: token, index } of text.matchAll(ROOTED)) {
    const bare = token.slice(0, 1024).replace(POSITION_AND_PUNCTUATION, '');
    if (isAbsolutePath(bare, text.slice(Math.max(0, index - 9), index))) return 'absolute';
  }
  return undefined;
}
