const PREFIXES: Record<string, string> = { u: '/Users/', h: '/home/', r: '/root/', v: '/var/folders/' };

/** The personal folder that `text` leads into. A placeholder right after it makes a route template instead. */
export function findPrefix(text: string): string | undefined {
  const match = /[\\/](users|home|root|var[\\/]{1,8}folders)[\\/]{1,8}(?![\\/:{<[*$]|%7b|%3a|%5b)/i.exec(text);
  if (!match) return undefined;
  const label = PREFIXES[match[0].charAt(1).toLowerCase()];
  const onDrive = /\b[a-z]:\\+$/i.test(text.slice(Math.max(0, match.index - 4), match.index + 1));
  return label === '/Users/' && onDrive ? 'X:\\Users\\' : label;
}

const SYSTEM_ROOT =
  /^(applications|bin|boot|cygdrive|dev|etc|lib(64)?|library|mnt|nix|opt|private|proc|run|sbin|snap|srv|sys|system|tmp|usr|var|volumes)$/i;
const ROUTE_ROOT =
  /^(_?api|apis|v\d+\w*|graphql|rest|rpc|trpc|oauth2?|auth|login|health[z]?|metrics|status|webhooks?|\.well-known)$/i;

function isAbsolutePath(token: string, before: string): boolean {
  const segments = token.split('/').filter(Boolean);
  const first = segments[0] ?? '';
  const last = segments.at(-1) ?? '';
  const isFile = /\.[a-z][a-z\d]{0,7}$/i.test(last);
  if (SYSTEM_ROOT.test(first)) return segments.length > 1;
  // After a letter of another script, as in 是/否/取消, a slash is more often an "or".
  if (/[^\0-\x7f\u2018-\u201f\u3000-\u303f«»]$/.test(before)) return isFile && segments.length > 1;
  if (ROUTE_ROOT.test(first) || /\b(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) $/.test(before)) return false;
  if (segments.some((segment) => /^(:\w|\$?\{|<\w|\[[\w.[]|\*$|%7b|%3a)/i.test(segment))) return isFile;
  if (segments.length === 2 && /^[dgimsuy]{1,3}$/.test(last)) return false;
  return isFile || (segments.length > 1 && /^[^|^$*+?\\]+$/.test(first));
}

/** The style of the first file-system path in `text`. Routes and relative paths are not paths. */
export function findPath(text: string): string | undefined {
  if (!/[\\/]/.test(text)) return undefined;
  if (/\bfile:[\\/~.]/i.test(text)) return 'file:';
  if (/(?<![\w~])~([a-z][\w.-]{0,31})?[\\/][^\s\\/]/i.test(text)) return '~/';
  if (/(\$\{?HOME\}?|%(USERPROFILE|(LOCAL)?APPDATA|HOMEPATH)%)[\\/]/i.test(text)) return '~/';
  if (/(?<![a-z\d])[a-z]:(\\(?![nrt"](?![\w.-]))|\/(?![/\s]))/i.test(text)) return 'drive';
  if (/(?<![\w\\])\\{2,8}(?!u[\da-f]{4})([?.]|[^\s\\/"']{2,253})\\{1,4}[^\s\\]/i.test(text)) return 'UNC';
  if (/(?<![^\s"'(=])\/\/[\w.-]{2,253}\/\w/.test(text)) return 'UNC';
  if (/(?<![^\s"'(=])(\\[A-Z][\w ]{1,64}\\\w|\/[A-Z]\w{1,32}( [A-Z]\w{0,32}){1,3}\/\w\w)/.test(text)) return 'absolute';
  const tokens = /\/(?:(?<![\w./\\*<)\]}%+#~-]\/)|(?<=(?:^|\s)-[A-Za-z]\/))[^\s/"'`,;()=][^\s"'`,;()=]*/g;
  for (const { 0: token, index } of text.matchAll(tokens)) {
    const bare = token.slice(0, 1024).replace(/(:\d{1,7}){0,2}[.:!]{0,3}$/, '');
    if (isAbsolutePath(bare, text.slice(Math.max(0, index - 9), index))) return 'absolute';
  }
  return undefined;
}
