// Decides what of a received value may be shown, and under which label.

import { CONTEXT_NAMES } from '../../declaration/context.js';
import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { INTEGER_BUCKETS } from '../../declaration/kinds/integer.js';
import type { Buckets, Publication } from '../../declaration/kinds/kind.js';
import { WHERE } from '../../declaration/spec.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { TRUE_TIME } from '../../destinations/dating.js';
import { own } from '../../platform/json.js';
import type { Schema } from '../schema.js';

/** Stands for every value that is not shown. */
export const RARE = 'rare';

/** What is shown of a field. Of an `unknown` one there is no declaration, so it may hold free text. */
export type Treatment = Publication | 'unknown';

/** The events of which a run ends in one. */
export const RUN_EVENTS: readonly string[] = ['command_executed', 'command_failed'];

/** The fields that tell a run's flags. */
export const FLAG_FIELDS: readonly string[] = ['flags', 'flag_values'];

/** The events that a user sends by hand, whose IDs stand for no install. */
export const SENT_BY_HAND: readonly string[] = ['feedback', 'telemetry_opt_out', 'deletion_request'];

const READY_MADE_INTEGERS = ['arg_count', 'task_count'];
const NEVER_SHOWN = [...CONTEXT_NAMES, 'run_id', 'uuid', 'log.record.uid', TRUE_TIME.event, 'trace_id', 'span_id'];
const LOOKS_LIKE_ID = /[\da-f]{16}|[\da-f]{8}(-[\da-f]{4}){3}/i;
const FRAME = /^[^\n]{1,200}\.[a-z]{1,6}:\d{1,7}$/i;
/** White space, and what looks like it. */
const BLANK = /[\s\p{C}\p{Default_Ignorable_Code_Point}\u2800]/u;
/** White space, and the letters that are drawn as such. */
const SPACE = /[\s\u115f\u1160\u2800\u3164\uffa0]/;
const PATH = /^(~|[A-Za-z]:)?[\\/]/;
const MAX_LABEL = 100;

/** Whether an event or field could have been declared under this name. */
export function isName(name: string): boolean {
  return /^[A-Za-z][\w.:-]{0,79}$/.test(name) && !LOOKS_LIKE_ID.test(name);
}

/** What is shown of a field of an event. */
export function treatmentOf(event: string, field: string, declared: Schema | undefined): Treatment {
  if (!isName(field) || NEVER_SHOWN.includes(field) || field === COUNTED_BY.get(event)) return 'hidden';
  if (SENT_BY_HAND.includes(event) && field !== 'via') return 'hidden';
  if (!declared && event === 'command_failed' && field === WHERE) return 'stack';
  if (!declared) return event === 'command_executed' && READY_MADE_INTEGERS.includes(field) ? 'integer' : 'unknown';
  return own(declared.catalog.get(event)?.fields, field)?.kind.publishedAs ?? 'hidden';
}

/** The buckets for the numbers of a field, unless it has none. An undeclared duration is known by its name. */
export function bucketsFor(field: string, treatment: Treatment): Buckets | undefined {
  if (treatment === 'duration') return DURATION_BUCKETS;
  if (treatment === 'integer') return INTEGER_BUCKETS;
  if (treatment !== 'unknown') return undefined;
  return /(_ms|[a-z]Ms|[Dd]uration|[Ee]lapsed|^took|^ms)$/.test(field) ? DURATION_BUCKETS : INTEGER_BUCKETS;
}

/** Whether a label is no ID, hash, path or text. Those count as `rare`, however many send them. */
export function mayShow(label: string, treatment: Treatment): boolean {
  const isFrame = FRAME.test(label);
  // With spaces, a frame could be any sentence.
  if ((isFrame || treatment === 'stack') && (BLANK.test(label) || PATH.test(label))) return false;
  if (treatment === 'unknown' && (SPACE.test(label) || PATH.test(label))) return false;
  // Bundlers put hashes in the names of files.
  if (isFrame && (treatment === 'stack' || /\.[cm]?[jt]sx?:\d+$/.test(label))) return true;
  return label.length <= MAX_LABEL && !LOOKS_LIKE_ID.test(label);
}

/** The innermost frame of the host's own, if the list is a stack. */
export function crashSiteOf(list: readonly unknown[], treatment: Treatment): string | undefined {
  const site = list.find((frame) => frame !== 'other');
  if (treatment !== 'stack' && treatment !== 'unknown') return undefined;
  if (site === undefined) return treatment === 'stack' && list.length > 0 ? 'other' : undefined;
  return typeof site === 'string' && FRAME.test(site) ? site : undefined;
}
