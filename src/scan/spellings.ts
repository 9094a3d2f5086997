// Decodes escapes, percent-encoding, base64 and Unicode variants, so that encoded personal data is still found. Each
// step takes linear time, and the number of steps is bounded.

const MAX_ESCAPE_LAYERS = 4;
const MAX_BASE64_LAYERS = 2;
/** Decoded base64 that is readable for this many characters is treated as real text. Random bytes rarely are. */
const SURE_LENGTH = 12;
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

const INVISIBLE = /[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;
const ACCENT = /[\u0300-\u036f]/g;
const DASH = /[\u2010-\u2015\u2212]/g;
const OTHER_DIGIT = /[\u0660-\u0669\u06f0-\u06f9\u0966-\u096f\u09e6-\u09ef\u0e50-\u0e59]/g;
/** ASCII replacements for letters that Unicode normalization (NFKD) does not decompose. */
const UNSPLIT_LETTERS: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ð: 'd', æ: 'ae', œ: 'oe', þ: 'th' };
/**
 * Matches `¥` or `₩` used as a path separator, which is how Japanese and Korean Windows display a backslash. Does not
 * match prices such as `¥500`.
 */
const SIGN_AS_BACKSLASH = /[¥₩](?=[a-z_.$¥₩\xc0-\ud7ff]|\d[\w-]{0,32}(?:\w[¥₩]|\.[a-z]))/gi;
const ESCAPE_START = /[\\%&\x1b]/;
const BACKSLASH_ESCAPE = /(?:\\x[\da-fA-F]{2})+|\\u([\da-fA-F]{4})|\\u\{([\da-fA-F]{1,6})\}|\\([\\/"'nrt])/g;
const PERCENT_ENCODED = /(?:%[\da-f]{2})+/gi;
const NUMERIC_ENTITY = /&#(x[\da-f]{1,6}|\d{1,7});/gi;
const COLOUR = /\x1b\[[\d;]{0,24}m/g;
const UNREADABLE = /[\x01-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f\ufffd]+/;
const BASE64_LINE_BREAK = /\r?\n(?<=[\w+/]{60}\r?\n)/g;

/** The decoded forms of a string that the scanner checks. */
export interface Spellings {
  readonly texts: string[];
  /**
   * Short readable fragments of decoded base64. They may be accidental, so only blocked names and home paths are
   * searched for in them.
   */
  readonly scraps: string[];
}

function toAscii(letter: string): string {
  const lower = letter.toLowerCase();
  const ascii = UNSPLIT_LETTERS[lower] ?? letter;
  return letter === lower ? ascii : ascii.toUpperCase();
}

/**
 * Normalizes Unicode for matching: removes accents and invisible characters, and converts ligatures, wide characters
 * and other digits to ASCII. Keeps case.
 */
export function fold(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text;
  // `normalize` takes quadratic time on a long run of combining marks, so cut each run to eight, which is enough for
  // any language. The regex is defined here because `\p{M}` is slow to parse and ASCII input never needs it.
  const ninthMark = /(?:\p{M}|\uff9e|\uff9f)(?<=(?:\p{M}|\uff9e|\uff9f){9})/gu;
  return text
    .replace(INVISIBLE, '')
    .replace(ninthMark, '')
    .normalize('NFKD')
    .replace(ACCENT, '')
    .replace(/[ßẞ]/g, 'ss')
    .replace(/[øłđðæœþ]/gi, toAscii)
    .replace(SIGN_AS_BACKSLASH, '\\')
    .replace(/ı/g, 'i')
    .replace(/ς/g, 'σ')
    .replace(DASH, '-')
    .replace(OTHER_DIGIT, (digit) => {
      const code = digit.charCodeAt(0);
      return String(code - (ZEROS.findLast((zero) => zero <= code) ?? code));
    })
    .normalize('NFC');
}

function fromCode(code: number): string {
  return code <= 0x10ffff ? String.fromCodePoint(code) : ' ';
}

/** Decodes hex bytes as UTF-8, or if that is invalid as Latin-1, which `escape()` and old servers produce. */
function fromHex(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  const text = bytes.toString();
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}

/**
 * Decodes one layer of backslash escapes. With `keepBreaks`, the escapes for newline, return and tab are left alone,
 * because they may be part of a Windows path.
 */
function unslash(text: string, keepBreaks = false): string {
  return text.replace(BACKSLASH_ESCAPE, (all, unit?: string, point?: string, single?: string) => {
    if (single && !'nrt'.includes(single)) return single;
    if (single) return keepBreaks ? all : '\n';
    const code = unit ?? point;
    return code ? fromCode(Number.parseInt(code, 16)) : fromHex(all.replaceAll('\\x', ''));
  });
}

/** Decodes one layer of percent-encoding and numeric HTML entities, and strips ANSI colour codes. */
function unmark(text: string): string {
  return text
    .replace(PERCENT_ENCODED, (run) => fromHex(run.replaceAll('%', '')))
    .replace(NUMERIC_ENTITY, (_, code: string) => fromCode(Number(`0${code}`)))
    .replace(COLOUR, '');
}

function decodeBase64(text: string, into: Spellings, layer: number): void {
  const seen = new Set<string>();
  const decode = (run: string, aligned: boolean): void => {
    // Removing NUL bytes also decodes the UTF-16 text that PowerShell encodes as base64.
    const decoded = Buffer.from(run, 'base64').toString().replaceAll('\0', '');
    const pieces = decoded.split(UNREADABLE);
    const clean = aligned && pieces.length === 1;
    for (const piece of pieces) {
      if (piece.length < (clean ? 2 : 5) || seen.has(piece)) continue;
      seen.add(piece);
      if (piece.length >= (clean ? 6 : SURE_LENGTH)) gather(piece, into, layer + 1);
      else into.scraps.push(fold(piece));
    }
  };
  const unwrapped = text.replace(BASE64_LINE_BREAK, '');
  for (const [run] of unwrapped.matchAll(/[\w+/-]{3,}/g)) {
    // Skip strings that are unlikely to be base64: encoded text almost always has a capital, and most words and hashes
    // have none.
    if (!/[A-Z]/.test(run) && (run.length > 16 || !/\d/.test(run))) continue;
    // Other text may precede the base64 and break its four-character alignment, so try all four offsets.
    for (let shift = 0; shift < 4 && shift + 3 <= run.length; shift++) decode(run.slice(shift), shift === 0);
    const parts = run.split(/[/_-]/);
    if (parts.length > 1) for (const part of parts) if (part.length >= 3) decode(part, true);
  }
}

function gather(raw: string, into: Spellings, layer: number): void {
  const first = into.texts.length;
  let text = fold(raw);
  into.texts.push(text);
  for (let round = 0; round < MAX_ESCAPE_LAYERS && ESCAPE_START.test(text); round++) {
    const before = text;
    // Keep the result of every step, because a later step can destroy a match, as unescaping does to a Windows path.
    for (const step of [unmark, unslash]) {
      const next = fold(step(text));
      if (next !== text) into.texts.push(next);
      text = next;
    }
    if (text === before) break;
  }
  if (layer === MAX_BASE64_LAYERS) return;
  for (const spelling of new Set([into.texts[first] as string, text])) decodeBase64(spelling, into, layer);
}

/** Returns the Unicode-normalized string, and every form that can be decoded from it. */
export function spellingsOf(text: string): Spellings {
  const spellings: Spellings = { texts: [], scraps: [] };
  gather(text, spellings, 0);
  return spellings;
}

/** Returns the single most likely decoding of a string: normalized and unescaped, but without trying base64. */
export function plainSpelling(text: string): string {
  let plain = fold(text);
  for (let round = 0; round < MAX_ESCAPE_LAYERS && ESCAPE_START.test(plain); round++) {
    plain = fold(unslash(unmark(plain), true));
  }
  return plain;
}
