import { amountIn, booleanIn, guessType, listIn } from '../read/values.js';
import { BUCKETS } from './labels.js';
import type { Column } from './table.js';

/** The value of a field as the host sent it, if the export has made text of it. */
export function typedFor(column: Column, value: unknown, isUntyped: boolean | undefined): unknown {
  if (isUntyped && Array.isArray(value)) return value.map((member) => typedFor(column, member, true));
  if (typeof value !== 'string') return value;
  const list = listIn(value);
  if (list) return list;
  if (column.reading === 'boolean') return booleanIn(value) ?? value;
  if (column.reading === 'integer' || column.buckets === BUCKETS.duration) {
    const amount = amountIn(value);
    return Number.isNaN(amount) ? value : amount;
  }
  return column.reading === 'unknown' && isUntyped ? guessType(value) : value;
}
