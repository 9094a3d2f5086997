import { type FieldOptions, isAmount, type Kind, type Takes } from '../kind.js';

export type DurationField = FieldOptions & { readonly kind: 'duration' };

/** Sends milliseconds, rounded to two significant digits. */
export function duration(options?: FieldOptions): DurationField & Takes<number> {
  return { ...options, kind: 'duration' };
}

/** The buckets of a summary, by their inclusive upper edge. */
const BUCKETS = { '0_100ms': 100, '100ms_1s': 1e3, '1s_10s': 1e4, '10s_1m': 6e4, '1m_10m': 6e5, '10m_plus': Infinity };

export const durationKind: Kind<DurationField> = {
  reduce(_, value) {
    if (!isAmount(value)) return undefined;
    return value < 0.001 ? 0 : Number(Math.min(value, 1e15).toPrecision(2));
  },
  example: () => 1200,
  describe: () => 'milliseconds, to two significant digits',
  // Zero, then 90 values for each power of ten from 0.001 up, and the ceiling of 10^15.
  size: () => 1n + 18n * 90n + 1n,
  labels: () => Object.keys(BUCKETS),
  labelsFor(_, sent) {
    for (const [label, edge] of Object.entries(BUCKETS)) if (Number(sent) <= edge) return [label];
    return [];
  },
};
