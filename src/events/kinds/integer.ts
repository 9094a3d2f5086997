import { check } from '../check.js';
import type { FieldOptions, Kind, Takes } from '../kind.js';

type Range = { readonly min: number; readonly max: number };

export type IntegerField = FieldOptions & Range & { readonly kind: 'integer' };

/** Sends a whole number, clamped to the range. */
export function integer(options: FieldOptions & Range): IntegerField & Takes<number> {
  return { ...options, kind: 'integer' };
}

/** The buckets of a summary, each with its inclusive upper edge. */
const BUCKETS: [string, number][] = [
  ['below_0', -1],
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
  const indexOf = (value: number): number => BUCKETS.findIndex(([, edge]) => value <= edge);
  return BUCKETS.slice(indexOf(min), indexOf(max) + 1).map(([label]) => label);
}

const inWords = ({ min, max }: Range): string => `a whole number from ${min} to ${max}`;

export const integerKind: Kind<IntegerField, Range> = {
  options: ['min', 'max'],
  check({ min, max }, where) {
    const whole = Number.isSafeInteger(min) && Number.isSafeInteger(max);
    check(whole && min <= max, where, 'needs whole numbers min and max, with min <= max');
  },
  reduce: ({ min, max }, value) => (Number.isInteger(value) ? Math.min(max, Math.max(min, Number(value))) : undefined),
  example: () => 3,
  describe: inWords,
  size: ({ min, max }) => BigInt(max) - BigInt(min) + 1n,
  limits: {
    of: ({ min, max }) => ({ min, max }),
    inWords,
  },
  labels: bucketsIn,
  labelsFor: (_, sent) => bucketsIn({ min: Number(sent), max: Number(sent) }),
};
