// Formats numbers, dates and bucket names for display.
import { RARE } from '../count/labels.js';
import type { Estimate } from '../figures/estimate.js';
import { type Html, html } from './html.js';

const BUCKET = /^(\d+(?:ms|[smk])?)_(\d+(?:ms|[smk])?|plus)$/;
const SIZES: Record<string, number> = { ms: 1e-3, s: 1, k: 1e3 };
const DURATIONS: ReadonlyMap<string, string> = new Map([
  ['0_100ms', 'up to 0.1 s'],
  ['100ms_1s', '0.1–1 s'],
  ['1s_10s', '1–10 s'],
  ['10s_1m', '10–60 s'],
  ['1m_10m', '1–10 min'],
  ['10m_plus', 'over 10 min'],
]);

const SYSTEMS: ReadonlyMap<string, string> = new Map([
  ['darwin', 'macOS'],
  ['linux', 'Linux'],
  ['win32', 'Windows'],
]);

/** Returns the familiar name of a platform, such as `macOS` for `darwin`. */
export const systemName = (os: string): string => SYSTEMS.get(os) ?? os;

/** Adds the leading dashes to a flag, as in `-w` or `--template=vue`. */
export const asTyped = (flag: string): string => `${/^.(=|$)/.test(flag) ? '-' : '--'}${flag}`;

/** Formats a number as an integer with thousands separators, as in `12,345`. */
export function whole(number: number): string {
  return `${Math.round(number)}`.replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Formats a count with its singular or plural noun, as in `1 event` or `2 events`. */
export function counted(number: number, one: string, many = `${one}s`): string {
  return `${whole(number)} ${number === 1 ? one : many}`;
}

/** Formats a share as a percentage, as in `4.2%` or `42%`. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return `${(share * 100).toFixed(share > 0 && (share < 0.0995 || (share > 0.99 && share < 1)) ? 1 : 0)}%`;
}

/** Formats milliseconds in a suitable unit, as in `840 ms`, `6.1 s` or `2.5 min`. */
export function durationText(ms: number): string {
  const [size, unit] = ms < 1000 ? [1, 'ms'] : ms < 100_000 ? [1000, 's'] : ms < 6e6 ? [60_000, 'min'] : [3.6e6, 'h'];
  return `${Number((ms / size).toPrecision(2))} ${unit}`;
}

/** Formats an ISO day as `5 Jan 2026`, or an ISO month as `Jan 2026`. */
export function dateText(date: string): string {
  const [, day, month, year] = new Date(date).toUTCString().split(' ');
  return `${date.length > 7 ? `${Number(day)} ` : ''}${month} ${year}`;
}

/** Renders an estimate, followed by its 95% confidence interval unless it is exact. */
export function figure({ estimate, low, high }: Estimate, show: (number: number) => string = whole): Html {
  const range = html` <small><span class="spoken">95% interval </span>(${show(low)}–${show(high)})</small>`;
  return html`${show(estimate)}${show(low) !== show(high) && range}`;
}

/** Formats an estimate for a narrow cell, with `about` in place of its confidence interval. */
export function roughly({ estimate, low, high }: Estimate, show: (number: number) => string): string {
  return show(low) === show(high) ? show(estimate) : `about ${show(estimate)}`;
}

/** Formats a value for display. A bucket name such as `1s_10s` becomes a readable range. */
export function labelText(label: string): string {
  const [, from, to] = BUCKET.exec(label) ?? [];
  if (!from) return label === 'below_0' ? 'below 0' : label;
  return DURATIONS.get(label) ?? (to === 'plus' ? `over ${from}` : `${from}–${to}`).replaceAll('m', 'M');
}

function startOf(label: string): number {
  const [, number, unit = ''] = /^(\d+)(ms|[smk])?/.exec(label) ?? [];
  const size = unit === 'm' ? (DURATIONS.has(label) ? 60 : 1e6) : (SIZES[unit] ?? 1);
  return number ? Number(number) * size : -1;
}

/** Sorts values for display: buckets in ascending order, anything else largest first, and the catch-all `rare` last. */
export function inOrder<Value>(values: Record<string, Value>, sizeOf: (value: Value) => number): [string, Value][] {
  const rows = Object.entries(values).filter(([label]) => label !== RARE);
  const areBuckets = rows.every(([label]) => BUCKET.test(label) || ['below_0', '0', '1'].includes(label));
  rows.sort(([a, ofA], [b, ofB]) => (areBuckets ? startOf(a) - startOf(b) : sizeOf(ofB) - sizeOf(ofA)));
  return [...rows, ...Object.entries(values).filter(([label]) => label === RARE)];
}
