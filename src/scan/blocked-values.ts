import type { Blocked, MachineIdentifiers } from './machine.js';
import { type NamePart, SURE } from './name-parts.js';
import { fold } from './spellings.js';

/**
 * Blocked names and secrets shorter than these lengths match only as whole words: `ann` matches in `ann-notes`, but not
 * in `channel`.
 */
const WORD_BELOW = { name: 6, secret: 8 };
/** Only this many leading characters of a blocked value are searched for, so a truncated copy is found too. */
const MAX_NEEDLE = 48;

interface Needle {
  readonly text: string;
  readonly label: string;
  /**
   * Returns true if the match at `start`..`end` in `within` is a real occurrence, and not part of an unrelated word.
   */
  readonly fits: (within: string, start: number, end: number) => boolean;
}

/**
 * Matches scripts that have no spaces between words, such as Thai and Chinese, where word boundaries cannot be checked.
 */
const UNSPACED = /[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\ud7ff]/;
const CASELESS_LETTER = /[\u05d0-\u05f2\u0620-\u065f\u066e-\u06d3\u0900-\u0963\u0970-\u0dff]/;
const UUID_OR_WORD = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-z]+/gi;
const PERSON_BEFORE = /\b(?:by|user(?:name)?|owner|author|hello|hi)(?: is)?\W{1,4}$/i;
const PERSON_AFTER = /^['’]s\b/;
/**
 * Matches the rest of a hashed Windows 8.3 name, such as `1F2C~1` in `MA1F2C~1`. Windows uses this form once a folder
 * has four short names with the same start.
 */
const HASHED_SHORT_NAME = /^[\dA-F]{4}~\d/;

const lower = (text: string): string => text.toLowerCase().replaceAll('ς', 'σ');
const isUpper = (char: string): boolean => char !== char.toLowerCase();
const isLower = (char: string): boolean => char !== char.toUpperCase();
const isLetter = (char: string): boolean => isUpper(char) || isLower(char) || CASELESS_LETTER.test(char);

/** Returns true if index `at` is a word boundary, including those inside `camelCase` and `HTTPServer`. */
function isEdge(text: string, at: number): boolean {
  const before = text.charAt(at - 1);
  const after = text.charAt(at);
  if (/^\d\d$/.test(before + after)) return false;
  if (!isLetter(before) || !isLetter(after)) return true;
  return isUpper(after) && (!isUpper(before) || isLower(text.charAt(at + 1)));
}

/** Returns true if the match lies inside a hash or random ID, where a short name such as `ada` occurs by chance. */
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

function isWord(text: string, start: number, end: number): boolean {
  return isEdge(text, start) && isEdge(text, end) && !isChance(text, start, end);
}

/**
 * Scores from 0 to 2 how much a word looks like a person's name: 1 if it is capitalized, and 1 for a cue beside it,
 * such as `by` or `'s`.
 */
function signsOfName(text: string, start: number, end: number): number {
  const before = text.slice(Math.max(0, start - 16), start);
  const isCapitalised = !isLower(text.charAt(start)) && !isUpper(text.charAt(start + 1)) && !isLetter(before.slice(-1));
  const isPerson = PERSON_BEFORE.test(before) || PERSON_AFTER.test(text.slice(end, end + 3));
  return Number(isCapitalised) + Number(isPerson);
}

function holds(text: string, lowered: string, { text: needle, fits }: Needle): boolean {
  for (let at = lowered.indexOf(needle); at >= 0; at = lowered.indexOf(needle, at + 1)) {
    if (fits(text, at, at + needle.length)) return true;
  }
  return false;
}

function needlesOf({ value, label, name }: Blocked): Needle[] {
  const text = lower(fold(value)).trim();
  const separators = name ? [' ', '.', '_', '-', '+', ''] : ['+'];
  const words = text.split(name ? /[\s._-]+/ : ' ').filter(Boolean);
  // The scanner does not decode base64 that has only lower-case letters, so search for such an encoding directly.
  const encoded = Buffer.from(value).toString('base64url');
  return [text, /^[a-z_-]+$/.test(encoded) ? encoded : '', ...separators.map((separator) => words.join(separator))]
    .filter(Boolean)
    .map((spelling) => ({
      text: spelling.slice(0, MAX_NEEDLE),
      label,
      fits: spelling.length < WORD_BELOW[name ? 'name' : 'secret'] && !UNSPACED.test(spelling) ? isWord : () => true,
    }));
}

function needleOfPart({ text, weight }: NamePart, label: string): Needle {
  const fits: Needle['fits'] = (within, start, end) => {
    if (weight === 'hashed') return isEdge(within, start) && HASHED_SHORT_NAME.test(within.slice(end, end + 6));
    return isWord(within, start, end) && weight + signsOfName(within, start, end) >= SURE;
  };
  return { text: lower(text), label, fits };
}

/**
 * Creates a function that searches text, already normalized by `fold`, for this machine's names and secrets. It returns
 * a label such as `hostname` or `GITHUB_TOKEN`.
 */
export function createValueFinder({ values, parts }: MachineIdentifiers): (text: string) => string | undefined {
  const needles = [
    ...values.flatMap(needlesOf).filter((a, at, all) => all.findIndex((b) => a.text === b.text) === at),
    ...Object.entries(parts).flatMap(([label, ofName]) => ofName.map((part) => needleOfPart(part, label))),
  ];
  const find = (text: string): Needle | undefined => {
    const lowered = lower(text);
    return needles.find((needle) => holds(text, lowered, needle));
  };
  return (text) => {
    const label = find(text)?.label;
    // The scanner reports which environment variable's value it found. If that variable's name itself contains personal
    // data, such as the user's name, report just `variable`.
    return label && /[A-Z]{2}|_/.test(label) && find(fold(label)) ? 'variable' : label;
  };
}
