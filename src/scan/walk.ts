import { isObject } from '../platform/json.js';
import type { Reading, TextScanner } from './text.js';
import { type Match, outranks, type Violation, violationOf } from './violation.js';

export const MAX_BYTES: number = 65_536;
const MAX_DEPTH = 32;
/** The most bytes of JSON that one counted character can take. */
const MAX_EXPANSION = 6;

export const TOO_LARGE: Match = { rule: 'unscannable', pattern: 'larger than 64 KiB' };
export const NOT_JSON: Match = { rule: 'unscannable', pattern: 'not JSON' };

/** The keys and indexes that lead to a value. */
export type JsonPath = readonly (string | number)[];

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Reads every key and value of `payload`, and gives the gravest violation. Never throws. With `onEach`, that gets every
 * violation and the string that it is in, and the limit of size holds for each string and not for the whole.
 */
export function walk(
  payload: unknown,
  scanText: TextScanner,
  keys: Reading,
  readingAt: (place: JsonPath) => Reading,
  onEach?: (violation: Violation, text?: string) => void,
): Violation | undefined {
  const place: (string | number)[] = [];
  /** For each key in `place`, which of its object's keys it is. */
  const ordinals: number[] = [];
  const parents: object[] = [];
  let best: Violation | undefined;
  let size = 0;
  let stopped = false;

  function describePlace(): string {
    let path = '';
    for (const [depth, step] of place.entries()) {
      // A key is shown only if it is a plain name that breaks no rule itself.
      const canShow = typeof step === 'string' && /^[\w$.:-]{1,80}$/.test(step) && !scanText(step, keys);
      if (typeof step === 'number') path += `[${step}]`;
      else path += `${path && '.'}${canShow ? step : `<key ${ordinals[depth]}>`}`;
    }
    return path || '$';
  }

  function note(match: Match | undefined, text?: string): void {
    if (match && onEach) onEach(violationOf(match, describePlace()), text);
    else if (match && outranks(match, best)) best = violationOf(match, match === TOO_LARGE ? '$' : describePlace());
  }

  function fits(characters: number): boolean {
    size = onEach ? characters : size + characters;
    if (size <= MAX_BYTES) return true;
    note(TOO_LARGE);
    stopped = !onEach;
    return false;
  }

  function visitObject(value: Record<string, unknown>): void {
    let ordinal = 0;
    for (const key of Object.keys(value)) {
      ordinals[place.length] = ++ordinal;
      const item = value[key];
      // JSON leaves such a property out, so nothing of it can leave.
      if (item === undefined) continue;
      const isRead = fits(key.length + 3);
      if (stopped) return;
      place.push(key);
      if (isRead) note(scanText(key, keys), key);
      if (
        key === 'env_markers' &&
        !(isObject(item) && Object.values(item).every((flag) => typeof flag === 'boolean'))
      ) {
        note({ rule: 'env_markers_non_bool', pattern: 'env_markers' });
      }
      visit(item, key);
      place.pop();
    }
  }

  function visitArray(value: unknown[]): void {
    for (let at = 0; at < value.length && !stopped; at++) {
      const before = at > 0 ? value[at - 1] : undefined;
      place.push(at);
      visit(value[at], typeof before === 'string' && before.startsWith('-') ? before : undefined);
      place.pop();
    }
  }

  function visit(value: unknown, label?: string): void {
    if (typeof value === 'string') {
      if (fits(value.length + 2)) note(scanText(value, readingAt(place), label), value);
    } else if (Number.isFinite(value)) {
      const digits = String(value);
      // A card number or a PIN can arrive as a number; shorter ones say nothing.
      if (fits(digits.length) && digits.length > 5 && Number.isInteger(value)) {
        note(scanText(digits, { origin: readingAt(place).origin }));
      }
    } else if (typeof value === 'boolean' || value === null) {
      fits(4);
    } else if (typeof value !== 'object' || 'toJSON' in value || !(Array.isArray(value) || isPlain(value))) {
      if (fits(1)) note(NOT_JSON);
    } else if (parents.includes(value)) {
      if (fits(1)) note({ rule: 'unscannable', pattern: 'cyclic' });
    } else if (parents.length === MAX_DEPTH) {
      if (fits(1)) note({ rule: 'unscannable', pattern: 'deeper than 32 levels' });
    } else if (fits(2)) {
      parents.push(value);
      if (Array.isArray(value)) visitArray(value);
      else visitObject(value as Record<string, unknown>);
      parents.pop();
    }
  }

  try {
    visit(payload);
    const mayBeOver = !best && !onEach && size * MAX_EXPANSION > MAX_BYTES;
    if (mayBeOver && Buffer.byteLength(JSON.stringify(payload)) > MAX_BYTES) note(TOO_LARGE);
  } catch {
    best ??= violationOf(NOT_JSON, '$');
    onEach?.(best);
  }
  return best;
}
