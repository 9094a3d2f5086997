// Finds email addresses, URLs, IP addresses and MAC addresses. To keep matching linear in time, every pattern starts at
// a rare character or a word boundary, and every repetition is bounded.
import { anyOf, anyWord, firstLabel, sequence } from './patterns.js';

const WORD_START = /(?<![a-z\d])/;
const WORD_END = /(?![a-z\d])/;

const PACKAGE_PROTOCOL = anyWord('npm workspace file link github patch portal');
/**
 * Matches a git remote such as `git@host:org/repo`. The path must have a slash or end in `.git`, which tells it from an
 * email address followed by a colon.
 */
const GIT_REMOTE = sequence([
  /@(?<=\w@)/,
  `(?!${PACKAGE_PROTOCOL}:)`,
  /[\w.-]{1,253}:[\w~.-]{0,100}/,
  anyOf(/\/[\w~.-]/, /\.git\b/),
]);

/** Matches an npm scope such as `@charts.io` in `@charts.io/svg`, so that it is not mistaken for a domain or email. */
export const SCOPE: RegExp = /@(?<=(?:^|[\s(“„«‘「'`]|npm:|(?<!\w)")@)[\w.-]{1,100}(?=\/\w)/g;

const AT_AFTER_NAME = /@(?<=[^\s@<>()[\]{}',;:/\\=`„«]@)/;
const DOMAIN = /((?:[\w\xc0-\uffff-]{1,63}\.){1,8}[a-z\xc0-\uffff][a-z\xc0-\uffff-]{1,23})/;
const EMAIL = sequence([AT_AFTER_NAME, DOMAIN], 'gi');
const VERSION_OR_SCALE = /^(v?\d+\.(\d|x\b)|\d(\.\d)?x\.)/i;
const FILE = sequence([/\./, anyWord('png jpe?g svg webp gif [cm]?[jt]sx? json css tgz service'), /$/], 'i');

/** Finds an email address in any script. `react@18.2.0` and `icon@2x.png` are not addresses. */
export function findEmail(text: string): string | undefined {
  if (!text.includes('@')) return undefined;
  const unscoped = text.replace(SCOPE, ' ');
  for (const { 1: domain = '', index } of unscoped.matchAll(EMAIL)) {
    const remote = GIT_REMOTE.exec(unscoped.slice(index - 1, index + 360))?.index === 1;
    if (!remote && !VERSION_OR_SCALE.test(domain) && !FILE.test(domain)) return 'address';
  }
  return undefined;
}

const SCHEME = /[a-z\d]:\/\/[^\s"']/i;
const WWW_HOST = /\bwww\.[\w-]{1,63}\.[a-z]/;
const COMMON_ENDING = anyOf(
  anyWord('com org net edu gov io dev app cloud internal corp local example de fr cn ru jp'),
  /co\.[a-z]{2}/,
);
const HOST_AND_PATH = sequence([/[a-z\d]\./, COMMON_ENDING, /(:\d{2,5})?[/:][\w~]/]);
const URLS = [
  ['scheme', SCHEME],
  ['git remote', GIT_REMOTE],
  ['host and path', WWW_HOST],
  ['host and path', HOST_AND_PATH],
] as const;

/** Finds a URL, with or without its scheme, or a git remote. */
export function findUrl(text: string): string | undefined {
  return firstLabel(URLS, text.replace(SCOPE, ' '));
}

const DOTTED_QUAD = /(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?![a-z\d]|\.\d)/;
const EC2_NAME = /ip-(\d{1,3})-(\d{1,3})-(\d{1,3})-(\d{1,3})\b/;
const IPV4 = sequence([/(?<![a-z\d]|\d\.)/, anyOf(DOTTED_QUAD, EC2_NAME)], 'gi');
/**
 * Matches a suffix such as `-microsoft` or `-beta`, which shows that a four-part number is a version and not an IP
 * address.
 */
const VERSION_TAG = sequence([/^-/, anyWord('microsoft alpha beta rc preview snapshot'), /(?![a-z])/], 'i');
const VERSION_LABEL = /(version|\bver\.?|\bv)["']?[:= ]{1,2}["']?$/i;

function hasIpv4(text: string): boolean {
  for (const match of text.matchAll(IPV4)) {
    const octets = match.slice(1).filter(Boolean);
    if (octets.some((octet) => Number(octet) > 255 || /^0./.test(octet))) continue;
    // Skip `x.0.0.0`: `120.0.0.0` is a browser version or a whole network, and `0.0.0.0` identifies nobody.
    if (octets.slice(1).join('') === '000') continue;
    const end = match.index + match[0].length;
    if (VERSION_TAG.test(text.slice(end, end + 11))) continue;
    if (!VERSION_LABEL.test(text.slice(Math.max(0, match.index - 12), match.index))) return true;
  }
  return false;
}

const EIGHT_GROUPS = /(?:[\da-f]{1,4}:){7}[\da-f]{1,4}/;
const SOME_GROUPS = /(?:[\da-f]{1,4}(?::[\da-f]{1,4}){0,6})?/;
const IPV6 = sequence([WORD_START, anyOf(EIGHT_GROUPS, sequence([SOME_GROUPS, '::', SOME_GROUPS])), WORD_END], 'gi');

function hasIpv6(text: string): boolean {
  for (const [address] of text.matchAll(IPV6)) {
    // Require a digit and a group of three hex characters, to skip code such as `dead::beef` or the slice `1::2`.
    if (address === '::1' || (/\d/.test(address) && /[\da-f]{3}/i.test(address))) return true;
  }
  return false;
}

/** Finds an IPv4 or IPv6 address. */
export function findIpAddress(text: string): string | undefined {
  if (/\d[.-]\d/.test(text) && hasIpv4(text)) return 'IPv4';
  return text.includes(':') && hasIpv6(text) ? 'IPv6' : undefined;
}

const SIX_PAIRS = /[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}/;
const THREE_QUARTETS = /(?:[\da-f]{4}\.){2}[\da-f]{4}/;
const MAC = sequence([WORD_START, anyOf(SIX_PAIRS, THREE_QUARTETS), WORD_END], 'gi');

/** Finds a MAC address with colons, dashes or dots. */
export function findMacAddress(text: string): string | undefined {
  // Six pairs of digits with no hex letter, colon or leading `00` are more likely a date and time than a MAC address.
  for (const [address] of text.matchAll(MAC)) if (/[a-f:]|^00/i.test(address)) return 'MAC';
  return undefined;
}
