import { type FieldShape, kindOf } from '../declaration/kinds/index.js';
import { NODE_CODES } from '../declaration/node-codes.js';
import type { EventSpec } from '../declaration/spec.js';

function log2(value: bigint): number {
  const excess = Math.max(0, value.toString(2).length - 53);
  return Math.log2(Number(value >> BigInt(excess))) + excess;
}

/** The most bits that a field can carry, being left out included. askfirst's own values, such as `run_id`, have none. */
export function bitsOfField(field: FieldShape): number {
  const values = kindOf(field).size?.(field, NODE_CODES);
  return values === undefined ? Infinity : log2(values + 1n);
}

/** The same in anonymous mode, where a value is only one of the labels that are counted. */
function bitsOfCounted(field: FieldShape): number {
  const kind = kindOf(field);
  const labels = kind.labels?.(field);
  return labels ? log2((kind.countedSize?.(field) ?? BigInt(labels.length)) + 1n) : Infinity;
}

/** Each field of an event with the most bits that it can carry, or add to a summary. */
export function bitsByField({ fields, counted }: EventSpec): [name: string, bits: number][] {
  return Object.entries(fields).map(([name, field]) => [name, counted ? bitsOfCounted(field) : bitsOfField(field)]);
}

/** The most bits that the fields of an event can carry together. */
export function bitsOfEvent(spec: EventSpec): number {
  return bitsByField(spec).reduce((sum, [, bits]) => sum + bits, 0);
}

/** Bits for reading, rounded up. */
export function showBits(bits: number): string {
  return bits === Infinity ? 'unbounded' : (Math.ceil(bits * 10 - 1e-9) / 10 + 0).toFixed(1);
}
