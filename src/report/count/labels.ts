// Decides what of a received value may be shown, and under which label.
import { TRUE_TIME } from '../../destinations/otlp.js';
import { CONTEXT_NAMES } from '../../events/context.js';
import { own } from '../../platform/json.js';
import type { Declared } from '../declared.js';

/** Stands for every value that is not shown. */
export const RARE = 'rare';

/** How a field is read. Of an `unknown` one there is no declaration, so it may hold free text. */
export type Reading = 'hidden' | 'label' | 'boolean' | 'duration' | 'integer' | 'stack' | 'unknown';

/** The ready-made events that are counted by one of their fields. */
export const SPLIT_BY: ReadonlyMap<string, string> = new Map([
  ['command_executed', 'command'],
  ['command_failed', 'command'],
  ['task_executed', 'task_type'],
]);

/** The events of which a run ends in one. */
export const RUN_EVENTS: readonly string[] = ['command_executed', 'command_failed'];

/** The events that a user sends by hand, whose IDs stand for no install. */
export const SENT_BY_HAND: readonly string[] = ['feedback', 'telemetry_opt_out', 'deletion_request'];

/** The buckets of a summary, by their inclusive upper edges. */
export const BUCKETS: Record<'duration' | 'integer', { labels: readonly string[]; edges: readonly number[] }> = {
  duration: {
    labels: ['0_100ms', '100ms_1s', '1s_10s', '10s_1m', '1m_10m', '10m_plus'],
    edges: [100, 1000, 10_000, 60_000, 600_000, Infinity],
  },
  integer: {
    labels: ['below_0', '0', '1', '2_3', '4_10', '11_100', '101_1k', '1k_10k', '10k_100k', '100k_1m', '1m_plus'],
    edges: [-Number.MIN_VALUE, 0, 1, 3, 10, 100, 1000, 10_000, 100_000, 1_000_000, Infinity],
  },
};

const READY_MADE_INTEGERS = ['arg_count', 'task_count'];
const NEVER_SHOWN = [...CONTEXT_NAMES, 'run_id', 'uuid', 'log.record.uid', TRUE_TIME.event, 'trace_id', 'span_id'];
const LOOKS_LIKE_ID = /[\da-f]{16}|[\da-f]{8}(-[\da-f]{4}){3}/i;
const FRAME = /^[^\n]{1,200}\.[a-z]{1,6}:\d{1,7}$/i;
const MAX_LABEL = 100;

/** Whether an event or field could have been declared under this name. */
export function isName(name: string): boolean {
  return /^[A-Za-z][\w.:-]{0,79}$/.test(name) && !LOOKS_LIKE_ID.test(name);
}

/** How to read a field of an event. */
export function readingOf(event: string, field: string, declared: Declared | undefined): Reading {
  if (!isName(field) || NEVER_SHOWN.includes(field) || field === SPLIT_BY.get(event)) return 'hidden';
  if (SENT_BY_HAND.includes(event) && field !== 'via') return 'hidden';
  if (!declared) return event === 'command_executed' && READY_MADE_INTEGERS.includes(field) ? 'integer' : 'unknown';
  const shape = own(declared.catalog.get(event)?.fields, field);
  const kind = (shape?.item ?? shape)?.kind;
  if (kind === undefined || kind === 'text' || kind === 'hashed') return 'hidden';
  return kind === 'boolean' || kind === 'duration' || kind === 'integer' || kind === 'stack' ? kind : 'label';
}

/** The buckets for the numbers of a field, unless it has none. An undeclared duration is known by its name. */
export function bucketsFor(field: string, reading: Reading): (typeof BUCKETS)['integer'] | undefined {
  if (reading !== 'unknown') return reading === 'duration' || reading === 'integer' ? BUCKETS[reading] : undefined;
  return /(_ms|[a-z]Ms|[Dd]uration|[Ee]lapsed|^took|^ms)$/.test(field) ? BUCKETS.duration : BUCKETS.integer;
}

/** Whether a label is no ID, hash or sentence. Those count as `rare`, however many send them. */
export function mayShow(label: string, reading: Reading): boolean {
  // Bundlers put hashes in the names of files.
  if (FRAME.test(label) && (reading === 'stack' || /^\S+\.[cm]?[jt]sx?:\d+$/.test(label))) return true;
  const isSentence = reading === 'unknown' && /\S\s+\S+\s+\S+\s+\S/.test(label.slice(0, MAX_LABEL));
  return label.length <= MAX_LABEL && !isSentence && !LOOKS_LIKE_ID.test(label);
}

/** The innermost frame of the host's own, if the list is a stack. */
export function crashSiteOf(list: readonly unknown[], reading: Reading): string | undefined {
  const site = list.find((frame) => frame !== 'other');
  if (reading !== 'stack' && reading !== 'unknown') return undefined;
  if (site === undefined) return reading === 'stack' && list.length > 0 ? 'other' : undefined;
  return typeof site === 'string' && FRAME.test(site) ? site : undefined;
}
