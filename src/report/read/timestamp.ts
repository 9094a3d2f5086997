import { DAY_MS } from '../../platform/time.js';

const ISO = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;
const YEAR_FIRST =
  /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::[\d.,]+)?)? ?(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?$/i;
const LAST_DAY = Date.UTC(9999, 0) / DAY_MS;

/**
 * Converts a Unix timestamp to milliseconds, inferring from its size whether it is in seconds, milliseconds,
 * microseconds or nanoseconds.
 */
function fromEpoch(count: number): number {
  if (count < 1e8) return Number.NaN;
  return count < 1e11 ? count * 1000 : count < 1e14 ? count : Math.round(count / (count < 1e17 ? 1e3 : 1e6));
}

function fromText(text: string): number {
  if (ISO.test(text)) return Date.parse(text);
  if (/^\d+(\.\d+)?$/.test(text)) return fromEpoch(Number(text));
  const [, year, month = '', day = '', hour = '0', minute = '00', zoneHours, zoneMinutes = '00'] =
    YEAR_FIRST.exec(text) ?? [];
  const two = (part: string): string => part.padStart(2, '0');
  const zone = zoneHours ? `${zoneHours}:${zoneMinutes}` : 'Z';
  return year ? Date.parse(`${year}-${two(month)}-${two(day)}T${two(hour)}:${minute}${zone}`) : Number.NaN;
}

/**
 * Parses a timestamp to milliseconds since 1970. One without a time zone is UTC. An invalid or ambiguous one, such as
 * 01/02/2026, gives NaN.
 */
export function timeOf(timestamp: unknown): number {
  return typeof timestamp === 'string' || typeof timestamp === 'number' ? fromText(`${timestamp}`.trim()) : Number.NaN;
}

/** Returns the UTC day of a timestamp, in days since 1970, or `undefined` if it is invalid. */
export function dayOf(timestamp: unknown): number | undefined {
  const day = Math.floor(timeOf(timestamp) / DAY_MS);
  return day >= 0 && day < LAST_DAY ? day : undefined;
}

/** Formats a number of days since 1970 as an ISO date, such as `2026-01-31`. */
export const dateOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);
