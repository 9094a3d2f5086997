import type { Files } from '../platform/files.js';
import { isObject, parseObject } from '../platform/json.js';
import type { ConsentState } from './machine.js';
import { isScope, type Scope } from './scope.js';
import type { Term } from './terms.js';

export const RECORD_FILE: string = 'consent.json';

/** How a decision came about: an answer to the prompt, a command, or a skip. */
export type DecidedBy = 'prompt' | 'command' | 'skip';

/** The stored decision, format version 1. */
export interface ConsentRecord extends ConsentState {
  readonly version: 1;
  readonly at?: string;
  readonly by?: DecidedBy;
  /** With a yes: who may receive events, what was agreed to, and which later changes were refused. */
  readonly destination?: string;
  readonly terms?: readonly Term[];
  readonly refusedTerms?: readonly Term[];
  /** The same by name and kind. A record of an older version has only these. */
  readonly agreed?: Scope;
  readonly refused?: Scope;
  /** The version of the host that last gave up single events for summaries. */
  readonly narrowedBy?: string;
  /** `first_run` has been queued once. */
  readonly greeted?: boolean;
  /** When feedback was last sent, for the hourly limit. */
  readonly feedback?: readonly number[];
  /** Never stored: the file exists but cannot be used, which counts as a no. */
  readonly fault?: 'unreadable' | 'newer';
}

/** True if `value` has the shape of a list of terms. */
export function areTerms(value: unknown): value is Term[] {
  const isTerm = (term: unknown): boolean => isObject(term) && (term.about !== 'field' || isObject(term.limits));
  return Array.isArray(value) && value.every(isTerm);
}

function parseRecord(text: string): ConsentRecord {
  const value = parseObject(text) ?? {};
  const valid =
    value.version === 1 &&
    typeof value.decided === 'boolean' &&
    (value.feedback === undefined || Array.isArray(value.feedback)) &&
    (value.enabled === false ||
      (value.enabled === true &&
        value.decided &&
        typeof value.destination === 'string' &&
        isScope(value.agreed) &&
        isScope(value.refused ?? {}) &&
        areTerms(value.terms ?? []) &&
        areTerms(value.refusedTerms ?? []) &&
        !value.local));
  if (valid) return value as unknown as ConsentRecord;
  const fault = Number(value.version) > 1 ? 'newer' : 'unreadable';
  return { version: 1, decided: true, enabled: false, fault };
}

/** The record as it stands now. Never throws. */
export function readRecord(files: Files): ConsentRecord {
  try {
    const text = files.read(RECORD_FILE);
    return text === undefined ? { version: 1, decided: false, enabled: false } : parseRecord(text);
  } catch {
    return parseRecord('');
  }
}

/** A no holds for every destination; a yes only for the one that it was given to. */
export function stateOf(record: ConsentRecord, destination: string | undefined): ConsentState {
  const moved = record.enabled && destination !== undefined && record.destination !== destination;
  return moved ? { decided: false, enabled: false } : record;
}

/** True if `text` is a record of a no. Any other text, a faulty one too, needs the gate's closer look. */
export function isPlainNo(text: string | undefined): boolean {
  const record = text && parseObject(text);
  return !!record && record.version === 1 && record.decided === true && record.enabled === false && !record.local;
}
