// The scanner's extra ("strict") rules for free text: host names, relative paths and IDs. The other rules must not
// import this file, because the background sender is built without it.
import { SCOPE } from './addresses.js';
import { ASSIGNED_NUMBERS } from './assigned-numbers.js';
import { HOSTNAMES, HOSTS_WITH_PATHS } from './hostnames.js';
import { OWN_PACKAGES } from './own-packages.js';
import { RANDOM_IDS } from './randomness.js';
import { byShape, type Detector } from './reader.js';
import { RELATIVE_PATHS } from './relative-paths.js';
import { INTRODUCED_NAMES, STRUCTURED_NAMES } from './resource-names.js';
import { plainSpelling } from './spellings.js';

/** The name of an extra personal-data rule that applies only to free text. */
export type StrictRule = 'hostname' | 'relative_path' | 'identifier';

/**
 * Detectors for tokens that look like IDs but are harmless. Their matches are blanked out before the ID detectors run.
 */
const HARMLESS: readonly Detector[] = [
  byShape('version', /(?<![\w.])v?\d{1,4}\.\d{1,4}\.\d{1,4}[-+][a-z][a-z\d.+-]{0,48}/gi),
  byShape('time', /(?<!\d)\d{4}-?\d\d-?\d\d[T_ -]\d\d[:_-]?\d\d(?:[:_-]?\d\d(?:[._]\d{1,9})?)?Z?(?!\d)/g),
  byShape('OpenSSL code', /\berror:[\dA-F]{8}:/g),
  byShape('memory address', /\b(?:0x[\da-f]{1,16}|0000(?=\d*[`a-f])[\da-f]{4}`?[\da-f]{8})\b/gi),
  byShape('dimensions', /\b\d{1,5}x\d{1,5}\b/g),
  byShape('advisory', /\bGHSA(?:-\w{4}){3}/g),
];

/**
 * The extra personal-data rules for free text, with their detectors, in running order. The first detector to match a
 * piece of text claims it, so those for longer pieces, such as paths, come first. Matches under `undefined` are
 * harmless.
 */
const DETECTORS: readonly (readonly [StrictRule | undefined, readonly Detector[]])[] = [
  ['identifier', STRUCTURED_NAMES],
  ['hostname', HOSTS_WITH_PATHS],
  ['relative_path', RELATIVE_PATHS],
  ['identifier', OWN_PACKAGES],
  [undefined, [byShape('scope', SCOPE)]],
  ['hostname', HOSTNAMES],
  ['identifier', INTRODUCED_NAMES],
  [undefined, HARMLESS],
  ['identifier', RANDOM_IDS],
  ['identifier', ASSIGNED_NUMBERS],
];

/** How many characters on each side of a possible match a personal-data detector can inspect. */
const CONTEXT = 48;
/**
 * Only this many characters from each end of a long match are examined, which bounds the time that each regex takes.
 */
const TOKEN_END = 128;

/**
 * Runs one personal-data detector over `text`. Returns the kind of its first match, and the text with all matches
 * blanked out.
 */
function read(text: string, detector: Detector): { pattern: string | undefined; rest: string } {
  let pattern: string | undefined;
  let rest = '';
  let from = 0;
  for (const { 0: token, index } of text.matchAll(detector.tokens)) {
    const end = index + token.length;
    const label = detector.label({
      token: token.length > 2 * TOKEN_END ? token.slice(0, TOKEN_END) + token.slice(-TOKEN_END) : token,
      before: text.slice(Math.max(0, index - CONTEXT), index),
      after: text.slice(end, end + CONTEXT),
    });
    if (!label) continue;
    pattern ??= label;
    rest += `${text.slice(from, index)}\0`;
    from = end;
  }
  return { pattern, rest: rest + text.slice(from) };
}

/**
 * Finds the first host name, relative path or identifier in free text, and returns its rule and the kind of match. Text
 * that matches an `allowed` rule is not reported, and is blanked out for the later rules.
 */
export function findStrict(
  text: string,
  allowed: readonly string[],
): { rule: StrictRule; pattern: string } | undefined {
  let unread = plainSpelling(text);
  for (const [rule, detectors] of DETECTORS) {
    for (const detector of detectors) {
      const { pattern, rest } = read(unread, detector);
      if (pattern && rule && !allowed.includes(rule)) return { rule, pattern };
      unread = rest;
    }
  }
  return undefined;
}
