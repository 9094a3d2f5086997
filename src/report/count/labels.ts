// Decides which received names and values are safe to publish, and how they are labelled.

import { CONTEXT_NAMES } from '../../declaration/context.js';
import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { INTEGER_BUCKETS } from '../../declaration/kinds/integer.js';
import type { Buckets, Publication } from '../../declaration/kinds/kind.js';
import { WHERE } from '../../declaration/spec.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { TRUE_TIME } from '../../destinations/dating.js';
import { own } from '../../platform/json.js';
import type { Schema } from '../schema.js';

/** The text shown in place of any value that too few installs reported, or that may be personal data. */
export const RARE = 'rare';

/**
 * How the report publishes a field's values. `unknown` means that it was not given the tool's telemetry schema, so the
 * field may hold free text.
 */
export type Treatment = Publication | 'unknown';

/** The two events that record the end of a run. Each run sends one of them. */
export const RUN_EVENTS: readonly string[] = ['command_executed', 'command_failed'];

/** The fields that list a run's command-line flags. */
export const FLAG_FIELDS: readonly string[] = ['flags', 'flag_values'];

/** Events that a user sends explicitly. Their IDs are not counted as installs. */
export const SENT_BY_HAND: readonly string[] = ['feedback', 'telemetry_opt_out', 'deletion_request'];

const READY_MADE_INTEGERS = ['arg_count', 'task_count'];
const NEVER_SHOWN = [...CONTEXT_NAMES, 'run_id', 'uuid', 'log.record.uid', TRUE_TIME.event, 'trace_id', 'span_id'];
const LOOKS_LIKE_ID = /[\da-f]{16}|[\da-f]{8}(-[\da-f]{4}){3}/i;
const FRAME = /^[^\n]{1,200}\.[a-z]{1,6}:\d{1,7}$/i;
/** Matches white space, control characters and other invisible characters. */
const BLANK = /[\s\p{C}\p{Default_Ignorable_Code_Point}\u2800]/u;
/** Matches white space, and the Hangul fillers and blank Braille pattern that look like it. */
const SPACE = /[\s\u115f\u1160\u2800\u3164\uffa0]/;
const PATH = /^(~|[A-Za-z]:)?[\\/]/;
const MAX_LABEL = 100;

/** Returns true if `name` is a valid name for an event or field, and does not look like an ID. */
export function isName(name: string): boolean {
  return /^[A-Za-z][\w.:-]{0,79}$/.test(name) && !LOOKS_LIKE_ID.test(name);
}

/**
 * Decides how the report publishes a field's values. Returns `hidden` for a field that is never shown, such as an ID.
 */
export function treatmentOf(event: string, field: string, declared: Schema | undefined): Treatment {
  if (!isName(field) || NEVER_SHOWN.includes(field) || field === COUNTED_BY.get(event)) return 'hidden';
  if (SENT_BY_HAND.includes(event) && field !== 'via') return 'hidden';
  if (!declared && event === 'command_failed' && field === WHERE) return 'stack';
  if (!declared) return event === 'command_executed' && READY_MADE_INTEGERS.includes(field) ? 'integer' : 'unknown';
  return own(declared.catalog.get(event)?.fields, field)?.kind.publishedAs ?? 'hidden';
}

/**
 * Returns the histogram buckets for a numeric field, or `undefined` for other fields. Without the tool's telemetry
 * schema, a duration is recognised by its name.
 */
export function bucketsFor(field: string, treatment: Treatment): Buckets | undefined {
  if (treatment === 'duration') return DURATION_BUCKETS;
  if (treatment === 'integer') return INTEGER_BUCKETS;
  if (treatment !== 'unknown') return undefined;
  return /(_ms|[a-z]Ms|[Dd]uration|[Ee]lapsed|^took|^ms)$/.test(field) ? DURATION_BUCKETS : INTEGER_BUCKETS;
}

/**
 * Returns false if a value looks like an ID, hash, path or free text. The report never prints such a value, however
 * many installs send it.
 */
export function mayShow(label: string, treatment: Treatment): boolean {
  const isFrame = FRAME.test(label);
  // Reject stack frames with spaces or absolute paths. With spaces, any sentence could pass as a frame.
  if ((isFrame || treatment === 'stack') && (BLANK.test(label) || PATH.test(label))) return false;
  if (treatment === 'unknown' && (SPACE.test(label) || PATH.test(label))) return false;
  // Allow a stack frame even if it seems to contain an ID, because bundlers put hashes in file names.
  if (isFrame && (treatment === 'stack' || /\.[cm]?[jt]sx?:\d+$/.test(label))) return true;
  return label.length <= MAX_LABEL && !LOOKS_LIKE_ID.test(label);
}

/** Returns the innermost frame in the tool's own code if `list` is a stack trace, and otherwise `undefined`. */
export function crashSiteOf(list: readonly unknown[], treatment: Treatment): string | undefined {
  const site = list.find((frame) => frame !== 'other');
  if (treatment !== 'stack' && treatment !== 'unknown') return undefined;
  if (site === undefined) return treatment === 'stack' && list.length > 0 ? 'other' : undefined;
  return typeof site === 'string' && FRAME.test(site) ? site : undefined;
}
