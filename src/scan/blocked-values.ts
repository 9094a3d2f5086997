import type { Blocked } from './machine.js';
import { fold } from './spellings.js';

/** Shorter values match as words only: `ann` is in `ann-notes`, and not in `channel`. */
const WORD_BELOW = { name: 6, secret: 8 };
/** A longer value is known by its start, which also finds it when it was cut short. */
const MAX_NEEDLE = 48;

interface Needle {
  readonly text: string;
  readonly label: string;
  readonly word: boolean;
}

/** Scripts that put no spaces between words. */
const UNSPACED = /[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\ud7ff]/;
const CASELESS_LETTER = /[\u05d0-\u05f2\u0620-\u065f\u066e-\u06d3\u0900-\u0963\u0970-\u0dff]/;
const UUID_OR_WORD = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-z]+/gi;

const lower = (text: string): string => text.toLowerCase().replaceAll('ς', 'σ');
const isUpper = (char: string): boolean => char !== char.toLowerCase();
const isLower = (char: string): boolean => char !== char.toUpperCase();
const isLetter = (char: string): boolean => isUpper(char) || isLower(char) || CASELESS_LETTER.test(char);

/** True between two words, also those of `camelCase` and `HTTPServer`. */
function isEdge(text: string, at: number): boolean {
  const before = text.charAt(at - 1);
  const after = text.charAt(at);
  if (/^\d\d$/.test(before + after)) return false;
  if (!isLetter(before) || !isLetter(after)) return true;
  return isUpper(after) && (!isUpper(before) || isLower(text.charAt(at + 1)));
}

/** True inside a hash or random ID, where a short name such as `ada` turns up by chance. */
function isChance(text: string, start: number, end: number): boolean {
  const around = text.slice(Math.max(0, start - 36), end + 36);
  const offset = Math.min(start, 36);
  for (const { 0: token, index } of around.matchAll(UUID_OR_WORD)) {
    if (index > offset || index + token.length < offset + end - start) continue;
    const digitRuns = token.match(/\d+/g)?.length ?? 0;
    return /^[\da-f-]{7,}$/i.test(token) ? digitRuns > 1 : token.length >= 16 && digitRuns > 2;
  }
  return false;
}

function holds(text: string, lowered: string, { text: needle, word }: Needle): boolean {
  for (let at = lowered.indexOf(needle); at >= 0; at = lowered.indexOf(needle, at + 1)) {
    const end = at + needle.length;
    if (!word || (isEdge(text, at) && isEdge(text, end) && !isChance(text, at, end))) return true;
  }
  return false;
}

function needlesOf({ value, label, name }: Blocked): Needle[] {
  const text = lower(fold(value)).trim();
  const separators = name ? [' ', '.', '_', '-', '+', ''] : ['+'];
  const words = text.split(name ? /[\s._-]+/ : ' ').filter(Boolean);
  // Base64 that looks like a plain word is not decoded, so such a spelling is looked for as it is.
  const encoded = Buffer.from(value).toString('base64url');
  return [text, /^[a-z_-]+$/.test(encoded) ? encoded : '', ...separators.map((separator) => words.join(separator))]
    .filter(Boolean)
    .map((spelling) => ({
      text: spelling.slice(0, MAX_NEEDLE),
      label,
      word: spelling.length < WORD_BELOW[name ? 'name' : 'secret'] && !UNSPACED.test(spelling),
    }));
}

/** A function from folded text to the label of the first blocked value in it. */
export function createValueFinder(blocked: readonly Blocked[]): (text: string) => string | undefined {
  const needles = blocked.flatMap(needlesOf).filter((a, at, all) => all.findIndex((b) => a.text === b.text) === at);
  const find = (text: string): Needle | undefined => {
    const lowered = lower(text);
    return needles.find((needle) => holds(text, lowered, needle));
  };
  return (text) => {
    const label = find(text)?.label;
    // A variable can be named after its owner.
    return label && /[A-Z]{2}|_/.test(label) && find(fold(label)) ? 'variable' : label;
  };
}
