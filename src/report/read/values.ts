// Values that an export has turned into text, as tables and log stores do.
import { attempt } from '../../platform/attempt.js';
import { isObject, parseObject } from '../../platform/json.js';

const DECIMAL = /^-?\d+([.,]\d+)?(e[-+]?\d+)?$/i;
/** Counts are whole and durations have two significant digits, so no real value has three digits after a point. */
const GROUPED = /^-?[1-9]\d{0,2}([,.'\s]\d{3})+$/;

/** A string that is not empty, also where an export made a number of it. */
export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value || undefined : typeof value === 'number' ? `${value}` : undefined;
}

/** A release under one name, whether or not its version was sent with a `v` in front. */
export function releaseIn(value: unknown): string | undefined {
  const version = asText(value);
  return version?.[0] === 'v' ? version.replace(/^v(?=\d)/, '') : version;
}

/** A number, with a decimal point or comma. NaN if there is none. */
export function numberIn(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value.trim()) ? Number(value.replace(',', '.')) : Number.NaN;
}

/** The same for a count, an integer or a duration, whose digits a spreadsheet may have grouped. */
export function amountIn(value: unknown): number {
  return typeof value === 'string' && GROUPED.test(value) ? Number(value.replace(/[^-\d]/g, '')) : numberIn(value);
}

export function booleanIn(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  return typeof value === 'string' && /^(true|false)$/i.test(value) ? value.length === 4 : undefined;
}

export function listIn(text: string): unknown[] | undefined {
  return text.startsWith('[') ? attempt(() => JSON.parse(text) as unknown[]) : undefined;
}

export function objectIn(value: unknown): Record<string, unknown> | undefined {
  return typeof value === 'string' ? parseObject(value) : isObject(value) ? value : undefined;
}

/** What the text of an undeclared field most likely was. `3.0` stays text, since JSON writes no number so. */
export function guessType(text: string): unknown {
  const isWhole = /^-?(0|[1-9]\d{0,15})$/.test(text) || (GROUPED.test(text) && text.endsWith('0'));
  return isWhole ? amountIn(text) : (booleanIn(text) ?? text);
}
