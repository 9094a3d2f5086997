import { check } from '../check.js';
import type { Buckets, FieldOptions, Kind, Takes } from './kind.js';
import { isNoLarger, labelsOf } from './kind.js';

type Range = { readonly min: number; readonly max: number };

/** A field declared with `field.integer()`. */
export type IntegerField = FieldOptions & Range & { readonly kind: 'integer' };

/**
 * Declares a field that sends an integer, clamped to the range from `min` to `max`.
 *
 * @example
 * ```js
 * const fields = { workers: field.integer({ min: 1, max: 16 }) }; // 64 is sent as 16
 * ```
 */
export function integer(options: FieldOptions & Range): IntegerField & Takes<number> {
  return { ...options, kind: 'integer' };
}

/** The histogram buckets for integers in summaries and reports, with their inclusive upper bounds. */
export const INTEGER_BUCKETS: Buckets = [
  ['below_0', -Number.MIN_VALUE],
  ['0', 0],
  ['1', 1],
  ['2_3', 3],
  ['4_10', 10],
  ['11_100', 100],
  ['101_1k', 1e3],
  ['1k_10k', 1e4],
  ['10k_100k', 1e5],
  ['100k_1m', 1e6],
  ['1m_plus', Infinity],
];

function bucketsIn({ min, max }: Range): string[] {
  const indexOf = (value: number): number => INTEGER_BUCKETS.findIndex(([, edge]) => value <= edge);
  return labelsOf(INTEGER_BUCKETS.slice(indexOf(min), indexOf(max) + 1));
}

const inWords = ({ min, max }: Range): string => `a whole number from ${min} to ${max}`;

function reduce({ min, max }: Range, value: unknown): number | undefined {
  return Number.isInteger(value) ? Math.min(max, Math.max(min, Number(value))) : undefined;
}

/** How integer fields are validated, clamped and counted. */
export const integerKind: Kind<IntegerField, typeof integer, Range> = {
  make: integer,
  options: ['min', 'max'],
  check({ min, max }, where) {
    const whole = Number.isSafeInteger(min) && Number.isSafeInteger(max);
    check(whole && min <= max, where, 'needs whole numbers min and max, with min <= max');
  },
  reduce,
  origin: 'free',
  admit: reduce,
  publishedAs: 'integer',
  example: () => 3,
  describe: inWords,
  size: ({ min, max }) => BigInt(max) - BigInt(min) + 1n,
  limits: {
    of: ({ min, max }) => ({ min, max }),
    tellsNoMore: { min: (min, agreed) => min >= agreed, max: isNoLarger },
    inWords,
  },
  labels: bucketsIn,
  labelsFor: (_, sent) => bucketsIn({ min: Number(sent), max: Number(sent) }),
  labelsAre: 'ranges',
};
