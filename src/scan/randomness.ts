import { anyOf, anyWord, sequence, words } from './patterns.js';
import { byShape, type Candidate, type Detector } from './reader.js';

/**
 * Common English letter pairs: each entry is a letter, followed by the letters that often come after it. Identifiers in
 * code mostly use these pairs, while about half the pairs in a random string do not.
 */
const FOLLOWERS = words(`abcdfgiklmnprstuvwxy baeijlorsuy caehiklorstuy daegilorsuy eabcdfgilmnopqrstuvwxy
  faeilorstuy gaehilnorsu haeimorstu iabcdefglmnoprstvxz jaeosu kaeis lacdefiostuy mabeilopsu nacdefgiklmoprstuvy
  oabcdefgijklmnprstuvwx paehilorstuy qlu rabcdefgiklmnopstuvy sacefhiklmnopqtuwy tacefhilmoprsuwy uabcdefgilmnprst
  vaeio waehinors xaceipt yelmnpst zaeio`);

/** Numbers that occur in technical terms such as `sha256` and `Uint8`, and so are no sign of a random string. */
const TERM_NUMBER = anyWord('8 16 32 64 86 128 256 384 512 20[12][0-9] 25519');
const TERM = sequence(
  [anyOf(`(?<=[a-z]{2}|\\bx)${TERM_NUMBER}(?!\\d)`, anyWord('x509 i18n a11y ipv[46] pbkdf2'))],
  'gi',
);
const PIECE = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;
const SHORT_WORD = /^(?:a[st]|b[ey]|do|i[dfnst]|[nt]o|o[fnr]|up|js|ts|db|ui)$/i;

function rarePairs(word: string): number {
  let count = 0;
  for (let at = 1; at < word.length; at++) {
    const next = word.charAt(at);
    if (next !== word[at - 1] && !FOLLOWERS[word.charCodeAt(at - 1) - 97]?.includes(next)) count++;
  }
  return count;
}

/**
 * Scores how random an alphanumeric string looks, by counting rare letter pairs, stray letters and embedded numbers.
 */
function randomnessScore(run: string): number {
  const pieces = run.replace(TERM, ' ').match(PIECE) ?? [];
  const hasLower = /[a-z]/.test(run);
  let total = 0;
  for (const [at, piece] of pieces.entries()) {
    if (/\d/.test(piece)) total += (at < pieces.length - 1 ? 1 : 0) + (piece.length - 1) / 3;
    else if (piece.length < 3) total += SHORT_WORD.test(piece) ? 0 : 1;
    // Upper-case letters in a mixed-case string are probably an acronym, so their rare pairs count for less.
    else total += rarePairs(piece.toLowerCase()) * (hasLower && !/[a-z]/.test(piece) ? 0.6 : 1);
  }
  return total;
}

/**
 * Matches consonant clusters, such as `sch` or `cz`, that count as one sound when judging if a word is pronounceable.
 */
const ONE_CONSONANT = /s?ch|[cdrs]z|[cz]s|ck|ng|st|t[sz]|pf|[bgp][lr]|[ln]j|zw|([^aeiouy])\1/g;
const UNSPEAKABLE = /[^aeiouy]{4}|q(?!u)|[^aeiouy]x/;

/** Returns true if a string is pronounceable, and so could be a word in a language other than English. */
function isPronounceable(run: string): boolean {
  if (!/^(?:[A-Z]?[a-z]+|[A-Z]+)$/.test(run)) return false;
  const sounds = run.toLowerCase().replace(ONE_CONSONANT, 'c');
  const vowels = sounds.replace(/[^aeiouy]/g, '');
  return vowels.length >= sounds.length / 4 && !UNSPEAKABLE.test(sounds);
}

function isRandom(run: string): boolean {
  if (run.length < 8 || !/[a-z]/i.test(run) || /^[A-Za-z]{1,6}\d+$|^\d+[A-Za-z]{1,5}$|^0x|^[\da-f]{8}$/i.test(run))
    return false;
  if (isPronounceable(run)) return false;
  // Short strings score high by chance more often, so their threshold is higher.
  return randomnessScore(run) >= run.length / 8 + (/\d/.test(run) ? 1.5 : 2.5) + (run.length < 12 ? 1 : 0);
}

function isHash(run: string, before: string): boolean {
  if (/^0x/.test(run)) return /^0x[\da-f]{24,}$/i.test(run);
  if (run.length < 7 || !/^(?:[\da-f]+|[\dA-F]+)$/.test(run) || !/\d/.test(run) || !/\D/.test(run)) return false;
  const isColour = run.length === 8 && before.endsWith('#');
  // These look like hex but are not hashes: colours, exponents (`12e100`), `ed25519`, and Windows and other error
  // codes.
  return !isColour && !/^(?:\d+e\d{1,3}|ed25519|[c8]00[\da-f]{5}|E\d+)$/i.test(run);
}

function labelKey({ token, before }: Candidate): string | false {
  const runs = token.split(/[_+/-]/);
  if (runs.some((run) => isHash(run, before))) return 'hash';
  // Base64 contains `+`, `/`, `-` or `_`, which can split it into pieces too short to judge, so also score the whole
  // token.
  const isEncoded = token.length >= 20 && /[a-z]\d|\d[a-z]/.test(token) && /[A-Z]/.test(token);
  const isKey = runs.some(isRandom) || (isEncoded && randomnessScore(token) >= token.length / 3);
  return isKey && 'random ID';
}

/** Detectors for UUIDs, hashes, Kubernetes pod names, licence keys and other random-looking IDs. */
export const RANDOM_IDS: readonly Detector[] = [
  byShape('UUID', /(?<![a-z\d])(?!0{8}-0{4})[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi),
  byShape('hash', /\b(?:[\da-f]{2}:){7,}[\da-f]{2}\b/gi),
  byShape('pod name', /-[\da-f]{8,10}-[b-z\d]{5}\b/g),
  {
    tokens: /\b[A-Z\d]{4,6}(?:-[A-Z\d]{4,6}){2,}\b/g,
    label: ({ token }) => /[A-Z]\d+[A-Z]|\d[A-Z]+\d/.test(token) && 'licence key',
  },
  { tokens: /[\w+/-]{7,}/g, label: labelKey },
];
