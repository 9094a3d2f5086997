import type { Buckets } from './kind.js';
import { bucketOf, type FieldOptions, isAmount, type Kind, labelsOf, type Takes } from './kind.js';

/** A field declared with `field.duration()`. */
export type DurationField = FieldOptions & { readonly kind: 'duration' };

/**
 * Declares a field that sends milliseconds, rounded to two significant digits.
 *
 * @example
 * ```js
 * const fields = { build_ms: field.duration() }; // 1234 is sent as 1200
 * ```
 */
export function duration(options?: FieldOptions): DurationField & Takes<number> {
  return { ...options, kind: 'duration' };
}

/** The histogram buckets for durations in summaries and reports, with their upper bounds in milliseconds. */
export const DURATION_BUCKETS: Buckets = [
  ['0_100ms', 100],
  ['100ms_1s', 1e3],
  ['1s_10s', 1e4],
  ['10s_1m', 6e4],
  ['1m_10m', 6e5],
  ['10m_plus', Infinity],
];

function reduce(_: DurationField, value: unknown): number | undefined {
  if (!isAmount(value)) return undefined;
  return value < 0.001 ? 0 : Number(Math.min(value, 1e15).toPrecision(2));
}

/** How duration fields are rounded, sent and counted. */
export const durationKind: Kind<DurationField, typeof duration> = {
  make: duration,
  reduce,
  origin: 'made',
  admit: reduce,
  publishedAs: 'duration',
  example: () => 1200,
  describe: () => 'milliseconds, to two significant digits',
  // Durations are rounded to two significant digits, so the possible values are zero, 90 for each of the 18 powers of
  // ten from 0.001 up, and the ceiling of 10^15.
  size: () => 1n + 18n * 90n + 1n,
  labels: () => labelsOf(DURATION_BUCKETS),
  labelsFor: (_, sent) => [bucketOf(DURATION_BUCKETS, Number(sent)) ?? []].flat(),
  labelsAre: 'ranges',
};
