import { type FieldShape, kindOf } from '../declaration/kinds/index.js';
import { NODE_CODES } from '../declaration/node-codes.js';
import type { EventSpec } from '../declaration/spec.js';

function log2(value: bigint): number {
  const excess = Math.max(0, value.toString(2).length - 53);
  return Math.log2(Number(value >> BigInt(excess))) + excess;
}

/**
 * Returns an upper bound on the information in a field, in bits: log2(possible values + 1), where the 1 is for an
 * absent field. Values that askfirst generates, such as `run_id`, count as 0.
 */
export function bitsOfField(field: FieldShape): number {
  const values = kindOf(field).size?.(field, NODE_CODES);
  return values === undefined ? Infinity : log2(values + 1n);
}

/**
 * Returns an upper bound on the bits of information that a field carries in a summary, which counts only a fixed list
 * of values or ranges: log2(possibilities + 1).
 */
function bitsOfCounted(field: FieldShape): number {
  const kind = kindOf(field);
  const labels = kind.labels?.(field);
  return labels ? log2((kind.countedSize?.(field) ?? BigInt(labels.length)) + 1n) : Infinity;
}

/** Returns each field of an event with an upper bound on the bits of information that it can carry. */
export function bitsByField({ fields, counted }: EventSpec): [name: string, bits: number][] {
  return Object.entries(fields).map(([name, field]) => [name, counted ? bitsOfCounted(field) : bitsOfField(field)]);
}

/** Returns an upper bound on the bits of information in an event: the sum over its fields. */
export function bitsOfEvent(spec: EventSpec): number {
  return bitsByField(spec).reduce((sum, [, bits]) => sum + bits, 0);
}

/** Formats a number of bits, rounded up to one decimal, or as `unbounded`. */
export function showBits(bits: number): string {
  return bits === Infinity ? 'unbounded' : (Math.ceil(bits * 10 - 1e-9) / 10 + 0).toFixed(1);
}
