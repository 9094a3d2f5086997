// The rules for free text. Nothing that the ordinary rules import may import this: the sender is built without it.
import { SCOPE } from './addresses.js';
import { ASSIGNED_NUMBERS } from './assigned-numbers.js';
import { HOSTNAMES, HOSTS_WITH_PATHS } from './hostnames.js';
import { OWN_PACKAGES } from './own-packages.js';
import { RANDOM_IDS } from './randomness.js';
import { byShape, type Reader } from './reader.js';
import { RELATIVE_PATHS } from './relative-paths.js';
import { INTRODUCED_NAMES, STRUCTURED_NAMES } from './resource-names.js';
import { plainSpelling } from './spellings.js';

/** A rule that only the strict scanner applies. */
export type StrictRule = 'hostname' | 'relative_path' | 'identifier';

/** Things that look assigned and are not. */
const HARMLESS: readonly Reader[] = [
  byShape('version', /(?<![\w.])v?\d{1,4}\.\d{1,4}\.\d{1,4}[-+][a-z][a-z\d.+-]{0,48}/gi),
  byShape('time', /(?<!\d)\d{4}-?\d\d-?\d\d[T_ -]\d\d[:_-]?\d\d(?:[:_-]?\d\d(?:[._]\d{1,9})?)?Z?(?!\d)/g),
  byShape('OpenSSL code', /\berror:[\dA-F]{8}:/g),
  byShape('memory address', /\b(?:0x[\da-f]{1,16}|0000(?=\d*[`a-f])[\da-f]{4}`?[\da-f]{8})\b/gi),
  byShape('dimensions', /\b\d{1,5}x\d{1,5}\b/g),
  byShape('advisory', /\bGHSA(?:-\w{4}){3}/g),
];

/** A token belongs to the first reader that knows it, so one that can hold others comes before them. */
const READERS: readonly (readonly [StrictRule | undefined, readonly Reader[]])[] = [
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

/** How many characters a reader sees on each side of a token. */
const CONTEXT = 48;
/** A long token is judged by this much of each end, which bounds the work of every pattern that reads it. */
const TOKEN_END = 128;

/** The label of the first token that `reader` knows, and the text with each such token blanked out. */
function read(text: string, reader: Reader): { pattern: string | undefined; rest: string } {
  let pattern: string | undefined;
  let rest = '';
  let from = 0;
  for (const { 0: token, index } of text.matchAll(reader.tokens)) {
    const end = index + token.length;
    const label = reader.label({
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
 * The first thing in `text` that points to a company, project or account, for text that the ordinary rules passed.
 * A token that falls under an `allowed` rule is hidden from the others. `pattern` is a fixed label.
 */
export function findStrict(
  text: string,
  allowed: readonly string[],
): { rule: StrictRule; pattern: string } | undefined {
  let unread = plainSpelling(text);
  for (const [rule, readers] of READERS) {
    for (const reader of readers) {
      const { pattern, rest } = read(unread, reader);
      if (pattern && rule && !allowed.includes(rule)) return { rule, pattern };
      unread = rest;
    }
  }
  return undefined;
}
