import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { amountIn, booleanIn, guessType, listIn } from '../read/values.js';
import type { Column } from './table.js';

/** The value of a field as the host sent it, if the export has made text of it. */
export function typedFor(column: Column, value: unknown, isUntyped: boolean | undefined): unknown {
  if (isUntyped && Array.isArray(value)) return value.map((member) => typedFor(column, member, true));
  if (typeof value !== 'string') return value;
  const list = listIn(value);
  if (list) return list;
  if (column.treatment === 'boolean') return booleanIn(value) ?? value;
  if (column.treatment === 'integer' || column.buckets === DURATION_BUCKETS) {
    const amount = amountIn(value);
    return Number.isNaN(amount) ? value : amount;
  }
  return column.treatment === 'unknown' && isUntyped ? guessType(value) : value;
}
