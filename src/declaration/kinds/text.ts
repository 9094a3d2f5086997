import { check, isFromOneTo } from '../check.js';
import type { Allowed } from './kind.js';
import { asCode, type FieldOptions, isNoLarger, isSubset, type Kind, type Takes } from './kind.js';

/** The scanner's extra rules for free text, each with the words that describe it to users. */
const STRICT_RULES = { hostname: 'host names', relative_path: 'relative paths', identifier: 'identifiers' };

/** Returns true if a text field's `allow` option can turn off this scanner rule. */
export const canBeAllowed = (rule: string): boolean => Object.hasOwn(STRICT_RULES, rule);

/** A field declared with `field.text()`. */
export type TextField = FieldOptions & {
  readonly kind: 'text';
  /** The length at which the text is truncated. Default 256. */
  readonly maxLength?: number;
  /** The personal-data checks to turn off for this text field, such as `hostname`. Users are told about them. */
  readonly allow?: Allowed;
  /**
   * What to drop if the scanner finds personal data: the whole event (`reject`, the default) or only this field
   * (`omit`).
   */
  readonly onLeak?: 'reject' | 'omit';
};

/**
 * Declares a free-text field. The full text is scanned with the strict rules and then truncated to `maxLength`. The
 * consent prompt warns users about it, so prefer any other kind.
 *
 * @example
 * ```js
 * const fields = { query: field.text({ maxLength: 80, onLeak: 'omit' }) };
 * ```
 */
export function text(options?: Omit<TextField, 'kind'>): TextField & Takes<string> {
  return { ...options, kind: 'text' };
}

const DEFAULT_MAX = 256;

/** Describes the data that the rules in `allow` would have blocked, as in `host names and identifiers`. */
export const allowedInWords = (allow: Allowed): string => allow.map((rule) => STRICT_RULES[rule]).join(' and ');

const mayHold = (allow: Allowed): string => (allow.length > 0 ? `, which may hold ${allowedInWords(allow)}` : '');

/** How free-text fields are validated, truncated and received. Reports never show their values. */
export const textKind: Kind<TextField, typeof text, { maxLength: number; allow: Allowed }> = {
  make: text,
  options: ['maxLength', 'allow', 'onLeak'],
  check({ maxLength, allow = [], onLeak = 'reject' }, where) {
    check(isFromOneTo(maxLength ?? 1, 16_384), where, 'needs a maxLength from 1 to 16384');
    const known = Array.isArray(allow) && allow.every(canBeAllowed);
    check(known, where, `can allow only ${Object.keys(STRICT_RULES).join(', ')}`);
    check(onLeak === 'reject' || onLeak === 'omit', where, 'needs reject or omit for onLeak');
  },
  reduce({ maxLength = DEFAULT_MAX }, value, tools) {
    if (typeof value !== 'string') return undefined;
    // Replace lone surrogates, such as half an emoji, which make some servers reject the whole batch.
    return (value.length > maxLength ? tools.shorten(value, maxLength) : value).toWellFormed();
  },
  origin: 'free',
  freeText: ({ allow = [], onLeak }) => ({ allow, isOmittedOnLeak: onLeak === 'omit' }),
  // The receiver drops overlong text. Truncating it could leave part of a secret that the scanner no longer recognises.
  admit: ({ maxLength = DEFAULT_MAX }, sent) =>
    typeof sent === 'string' && sent.length <= maxLength ? sent.toWellFormed() : undefined,
  publishedAs: 'hidden',
  calledOut: { words: 'free text', mayShow: 'anything' },
  example: () => 'example text',
  describe({ maxLength = DEFAULT_MAX, allow = [], onLeak }) {
    const lifted = allow.length > 0 ? ` (not scanned for ${asCode(allow)})` : '';
    const omitted = onLeak === 'omit' ? '; left out if a scan finds personal data in it' : '';
    return `**free text**, at most ${maxLength} characters${mayHold(allow)}${lifted}${omitted}`;
  },
  limits: {
    of: ({ maxLength = DEFAULT_MAX, allow = [] }) => ({ maxLength, allow }),
    tellsNoMore: { maxLength: isNoLarger, allow: isSubset },
    inWords: ({ maxLength, allow }) => `free text of up to ${maxLength} characters${mayHold(allow)}`,
  },
};
