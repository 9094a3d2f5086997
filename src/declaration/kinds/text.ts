import { check, isFromOneTo } from '../check.js';
import type { Allowed } from './kind.js';
import { asCode, type FieldOptions, isNoLarger, isSubset, type Kind, type Takes } from './kind.js';

/** The scanner's rules for free text, with what each looks for. */
const STRICT_RULES = { hostname: 'host names', relative_path: 'relative paths', identifier: 'identifiers' };

/** True for a rule of the scanner that a field can be spared by `allow`. */
export const canBeAllowed = (rule: string): boolean => Object.hasOwn(STRICT_RULES, rule);

export type TextField = FieldOptions & {
  readonly kind: 'text';
  /** Default 256. */
  readonly maxLength?: number;
  /** Strict rules of the scanner that do not apply to this field. Users are told. */
  readonly allow?: Allowed;
  /** If the scanner stops the text: `reject` (the default) drops the event, and `omit` only this field. */
  readonly onLeak?: 'reject' | 'omit';
};

/** Sends free text, scanned whole by the strict rules and then cut to `maxLength`. The prompt calls it out. */
export function text(options?: Omit<TextField, 'kind'>): TextField & Takes<string> {
  return { ...options, kind: 'text' };
}

const DEFAULT_MAX = 256;

/** What the rules in `allow` would have stopped, as in `host names and identifiers`. */
export const allowedInWords = (allow: Allowed): string => allow.map((rule) => STRICT_RULES[rule]).join(' and ');

const mayHold = (allow: Allowed): string => (allow.length > 0 ? `, which may hold ${allowedInWords(allow)}` : '');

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
    // Half an emoji makes some servers refuse the whole batch.
    return (value.length > maxLength ? tools.shorten(value, maxLength) : value).toWellFormed();
  },
  origin: 'free',
  freeText: ({ allow = [], onLeak }) => ({ allow, isOmittedOnLeak: onLeak === 'omit' }),
  // Text that is too long is dropped: a cut could leave the half of a leak that the scanner does not know.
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
