import type { FieldShape } from '../events/field.js';
import { nodeCodes } from '../events/node-codes.js';
import type { EventSpec } from '../events/spec.js';
import { bucketsOf, DEFAULT_LIST_MAX } from '../events/values.js';

/** Zero, then 90 values for each power of ten from 0.001 up, and the ceiling of 10^15. */
const DURATIONS = 1 + 18 * 90 + 1;

/** How many different values a field can send; `undefined` if the host can write what it likes. */
function valuesOf(field: FieldShape): bigint | undefined {
  switch (field.kind) {
    case 'oneOf':
      return BigInt(new Set([...field.members, 'other']).size);
    case 'boolean':
      return 2n;
    case 'count':
      return BigInt(bucketsOf(field.edges).length);
    case 'duration':
      return BigInt(DURATIONS);
    case 'integer':
      return BigInt(field.max) - BigInt(field.min) + 1n;
    case 'errorCode':
      return BigInt(new Set([...nodeCodes(), ...(field.codes ?? []), 'other']).size);
    case 'hashed':
      return 2n ** 128n;
    case 'listOf': {
      const items = valuesOf(field.item);
      return items && listsOf(items, BigInt(field.max ?? DEFAULT_LIST_MAX), field.ordered ?? false);
    }
    case 'context':
    case 'version':
    case 'text':
      return undefined;
  }
}

/** The number of sequences, or of sets, with at most `max` items. */
function listsOf(items: bigint, max: bigint, ordered: boolean): bigint {
  let total = 1n;
  for (let length = 1n, ofLength = 1n; length <= max; length++) {
    ofLength = ordered ? ofLength * items : (ofLength * (items - length + 1n)) / length;
    total += ofLength;
  }
  return total;
}

function log2(value: bigint): number {
  const excess = Math.max(0, value.toString(2).length - 53);
  return Math.log2(Number(value >> BigInt(excess))) + excess;
}

/** The most bits that a field can carry, being left out included. The engine's own values count as context. */
export function bitsOfField(field: FieldShape): number {
  if (field.kind === 'context') return 0;
  const values = valuesOf(field);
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
