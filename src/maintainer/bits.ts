import { type FieldShape, kindOf } from '../events/field.js';
import { NODE_CODES } from '../events/node-codes.js';
import type { EventSpec } from '../events/spec.js';

function log2(value: bigint): number {
  const excess = Math.max(0, value.toString(2).length - 53);
  return Math.log2(Number(value >> BigInt(excess))) + excess;
}

/** The most bits that a field can carry, being left out included. The engine's own values count as context. */
export function bitsOfField(field: FieldShape): number {
  if (field.kind === 'context') return 0;
  const values = kindOf(field).size?.(field, NODE_CODES);
  return values === undefined ? Infinity : log2(values + 1n);
}

/** The most bits that the fields of an event can carry together. */
export function bitsOfEvent(spec: EventSpec): number {
  return Object.values(spec.fields).reduce((sum, field) => sum + bitsOfField(field), 0);
}

/** Bits for reading, rounded up. */
export function showBits(bits: number): string {
  return bits === Infinity ? 'unbounded' : (Math.ceil(bits * 10 - 1e-9) / 10 + 0).toFixed(1);
}
