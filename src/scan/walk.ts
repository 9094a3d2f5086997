import { isObject } from '../platform/json.js';
import type { ScanMode, TextScanner } from './text.js';
import { type Match, outranks, type Violation, violationOf } from './violation.js';

/** The size limit of a scanned payload, in bytes of JSON. */
export const MAX_BYTES: number = 65_536;
const MAX_DEPTH = 32;
/** The most bytes that one character can take in JSON, as in the escape `\u0000`. */
const MAX_EXPANSION = 6;

/** The scanner's result for a payload that exceeds the size limit. */
export const TOO_LARGE: Match = { rule: 'unscannable', pattern: 'larger than 64 KiB' };
/** The scanner's result for a value that JSON cannot represent. */
export const NOT_JSON: Match = { rule: 'unscannable', pattern: 'not JSON' };

/** The location of a value inside JSON, as a list of keys and array indexes. */
export type JsonPath = readonly (string | number)[];

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Scans every key and value of `payload`, and returns the highest-priority violation. Never throws. If `onEach` is
 * given, it receives every violation instead, and the size limit applies to each string and not to the whole payload.
 */
export function walk(
  payload: unknown,
  scanText: TextScanner,
  keys: ScanMode,
  readingAt: (place: JsonPath) => ScanMode,
  onEach?: (violation: Violation, text?: string) => void,
): Violation | undefined {
  const place: (string | number)[] = [];
  /** The 1-based position of each key of `place` within its object, used to print an unsafe key as `<key 2>`. */
  const ordinals: number[] = [];
  const parents: object[] = [];
  let best: Violation | undefined;
  let size = 0;
  let stopped = false;

  function describePlace(): string {
    let path = '';
    for (const [depth, step] of place.entries()) {
      // Show a key in the violation's path only if it is a simple name and contains no personal data itself.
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
      // `JSON.stringify` omits undefined properties, so neither the key nor the value can be sent.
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
      // A card number or secret can arrive as a JSON number, so scan integers of six or more digits as text.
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
