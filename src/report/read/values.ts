// Parses values that an export, such as CSV or a log store, has turned into strings.
import { attempt } from '../../platform/attempt.js';
import { isObject, parseObject } from '../../platform/json.js';

const DECIMAL = /^-?\d+([.,]\d+)?(e[-+]?\d+)?$/i;
/**
 * Matches a number with thousands separators. `1.234` is unambiguous, because counts are integers and durations have
 * two significant digits.
 */
const GROUPED = /^-?[1-9]\d{0,2}([,.'\s]\d{3})+$/;

/** Returns a non-empty string as it is and a number as a string. Returns `undefined` for anything else. */
export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value || undefined : typeof value === 'number' ? `${value}` : undefined;
}

/** Returns a version without its leading `v`, so that `v1.4.0` and `1.4.0` are one release. */
export function releaseIn(value: unknown): string | undefined {
  const version = asText(value);
  return version?.[0] === 'v' ? version.replace(/^v(?=\d)/, '') : version;
}

/** Parses a number that has a decimal point or a decimal comma. Returns NaN if the value is not a number. */
export function numberIn(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value.trim()) ? Number(value.replace(',', '.')) : Number.NaN;
}

/** Parses a count, integer or duration, allowing the thousands separators that a spreadsheet may add. */
export function amountIn(value: unknown): number {
  return typeof value === 'string' && GROUPED.test(value) ? Number(value.replace(/[^-\d]/g, '')) : numberIn(value);
}

/** Parses a boolean, or the string `true` or `false` in any case. */
export function booleanIn(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  return typeof value === 'string' && /^(true|false)$/i.test(value) ? value.length === 4 : undefined;
}

/** Parses a JSON array. Returns `undefined` for any other text. */
export function listIn(text: string): unknown[] | undefined {
  return text.startsWith('[') ? attempt(() => JSON.parse(text) as unknown[]) : undefined;
}

/** Returns an object as it is, or parses one from a JSON string. */
export function objectIn(value: unknown): Record<string, unknown> | undefined {
  return typeof value === 'string' ? parseObject(value) : isObject(value) ? value : undefined;
}

/**
 * Guesses the original type of an undeclared field's text: integer, boolean or string. `3.0` stays a string, because
 * JSON never writes a number that way.
 */
export function guessType(text: string): unknown {
  const isWhole = /^-?(0|[1-9]\d{0,15})$/.test(text) || (GROUPED.test(text) && text.endsWith('0'));
  return isWhole ? amountIn(text) : (booleanIn(text) ?? text);
}
