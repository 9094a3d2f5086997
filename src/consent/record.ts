import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { isLegacyYes, type LegacyYes } from './legacy.js';
import type { ConsentState } from './machine.js';
import { type Answers, areAnswers } from './terms.js';

export const RECORD_FILE: string = 'consent.json';

/** How a decision came about: an answer to the prompt, a command, or a skip. */
export type DecidedBy = 'prompt' | 'command' | 'skip';

/** The stored decision, format version 1. */
export interface ConsentRecord extends ConsentState, LegacyYes {
  readonly version: 1;
  readonly at?: string;
  readonly by?: DecidedBy;
  /** With a skip: it was not the user's wish, so the host's `askAgainDays` ends it. */
  readonly lapses?: boolean;
  /** With a yes: who may receive events. */
  readonly destination?: string;
  /** With a yes: what was agreed to. A yes from an earlier version has none; `answers.ts` reads either. */
  readonly answers?: Answers;
  /** With a yes: it was given under a coding agent, so a person is still to be asked. */
  readonly byAgent?: boolean;
  /** A person has said no, to all or to a change. Only a person's yes lifts that. */
  readonly personSaidNo?: boolean;
  /** Before a decision: how many runs that could have asked have gone by, for `askAfterRuns`. */
  readonly runs?: number;
  /** `first_run` has been queued once. */
  readonly greeted?: boolean;
  /** When feedback was last sent, for the hourly limit. */
  readonly feedback?: readonly number[];
  /** Never stored: the file exists but cannot be used, which counts as a no. */
  readonly fault?: 'unreadable' | 'newer';
}

function isValid(value: Record<string, unknown>): boolean {
  if (value.version !== 1 || typeof value.decided !== 'boolean') return false;
  if (value.feedback !== undefined && !Array.isArray(value.feedback)) return false;
  if (value.enabled === false) return true;
  if (value.enabled !== true || !value.decided || value.local || typeof value.destination !== 'string') return false;
  return value.answers === undefined ? isLegacyYes(value) : areAnswers(value.answers);
}

function parseRecord(text: string): ConsentRecord {
  const value = parseObject(text) ?? {};
  if (isValid(value)) return value as unknown as ConsentRecord;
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

/** True if a person is known to have said no. An earlier askfirst left that known only of a no at the prompt. */
export function hasPersonsNo({ personSaidNo, enabled, by }: ConsentRecord): boolean {
  return personSaidNo === true || (!enabled && by === 'prompt');
}

/** True if `record` is a skip that no longer counts. */
export function hasLapsed(record: Partial<ConsentRecord>, askAgainDays: number | undefined, now: number): boolean {
  if (askAgainDays === undefined || record.lapses !== true || record.by !== 'skip' || record.enabled) return false;
  return now - Date.parse(record.at ?? '') >= askAgainDays * DAY_MS;
}

/** True if `text` is a record of a no that stands. Any other text, a faulty one too, needs the gate's closer look. */
export function isPlainNo(text: string | undefined, askAgainDays: number | undefined, now: number): boolean {
  const record = parseObject(text) ?? {};
  const isNo = record.version === 1 && record.decided === true && record.enabled === false && !record.local;
  return isNo && !hasLapsed(record, askAgainDays, now);
}
