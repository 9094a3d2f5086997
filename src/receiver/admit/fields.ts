// Whether a host could have sent a value. Most kinds of field answer that by reducing it once more.
import { type FieldShape, kindOf } from '../../events/field.js';
import type { Tools } from '../../events/kind.js';
import { semanticVersion } from '../../events/kinds/version.js';
import { NODE_CODES } from '../../events/node-codes.js';
import type { Json } from '../../platform/json.js';

/** Gives the value as it may be kept, or `undefined` if nothing of it may. */
export type Check = (value: unknown) => Json | undefined;

/** Spelled out digit by digit, which matches faster than `{8}` and the like. */
export const UUID: RegExp = new RegExp(`^${'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx'.replaceAll('x', '[0-9a-f]')}$`);

/** A relative path that stays inside its folder, and a line. */
const FRAME = /^(?![\\/~]|[a-z]:[\\/]|.*\.\.[\\/])[^\p{Cc}]{1,300}:\d{1,9}$/iu;

const TOOLS: Tools = { hash: (text) => text, shorten: (text) => text, nodeCodes: () => NODE_CODES, framesOf: () => [] };

const matching =
  (pattern: RegExp) =>
  (value: unknown): string | undefined =>
    typeof value === 'string' && pattern.test(value) ? value : undefined;

export const uuidIn: (value: unknown) => string | undefined = matching(UUID);

function listCheck(checkItem: Check, arrange: (items: Json[]) => Json[]): Check {
  return (list) => {
    if (!Array.isArray(list)) return undefined;
    const items = list.map(checkItem);
    if (items.includes(undefined)) return undefined;
    const arranged = arrange(items as Json[]);
    return arranged.length === list.length && arranged.every((item, at) => item === list[at]) ? list : arranged;
  };
}

/** The check of a field. A value that passes unchanged is given back as the same object. */
export function checkOf(name: string, field: FieldShape): Check {
  const kind = kindOf(field);
  const reduce: Check = (value) => kind.reduce(field, value, TOOLS);
  const { max, maxLength = 0 } = (kind.limits?.of(field) ?? {}) as { max?: number; maxLength?: number };
  switch (field.kind) {
    case 'count': {
      const labels = kind.labels?.(field) ?? [];
      return (value) => labels.find((label) => label === value);
    }
    case 'errorCode':
      return (value) => (typeof value === 'string' ? reduce(value) : undefined);
    case 'hashed':
      return matching(/^[\da-f]{32}$/);
    case 'text':
      // A cut could leave the half of a leak that the scanner does not know.
      return (value) => (typeof value === 'string' && value.length <= maxLength ? reduce(value) : undefined);
    case 'context':
      return name === 'run_id' ? uuidIn : (value) => semanticVersion(typeof value === 'string' ? value : '');
    case 'stack': {
      const checkFrame = matching(FRAME);
      return listCheck(
        (frame) => checkFrame(frame) ?? 'other',
        (frames) => frames.slice(0, max),
      );
    }
    case 'listOf': {
      const asSet = (items: Json[]): Json[] => [...new Set(items as string[])].sort((a, b) => (a < b ? -1 : 1));
      return listCheck(checkOf(name, field.item), (items) => (field.ordered ? items : asSet(items)).slice(0, max));
    }
    default:
      return reduce;
  }
}
