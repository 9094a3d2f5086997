// The format of `consent.json`, which stores the user's consent decision.
import { swallow } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { isLegacyYes, type LegacyYes } from './legacy.js';
import { type Answers, areAnswers } from './terms.js';

/** The name of the file in the state folder that stores the user's consent decision. */
export const RECORD_FILE: string = 'consent.json';

/** How a decision was made: at the prompt, by a command, or automatically because the prompt was skipped. */
export type DecidedBy = 'prompt' | 'command' | 'skip';

/**
 * The contents of `consent.json`, format version 1. Older askfirst releases rely on `version`, `decided`, `enabled` and
 * `personSaidNo` to honour an opt-out, so those four keys must not change.
 */
export interface ConsentRecord extends LegacyYes {
  readonly version: 1;
  readonly decided: boolean;
  /** True if the user has consented. */
  readonly enabled: boolean;
  /** True in local-only mode: events are kept on disk for the user to read, and never sent. */
  readonly local?: boolean;
  readonly at?: string;
  readonly by?: DecidedBy;
  /** True if this no was stored for a skipped prompt, and expires after the tool's `askAgainDays`. */
  readonly lapses?: boolean;
  /** The origin that the user agreed to send events to. Present only with consent. */
  readonly destination?: string;
  /** What the user consented to. The two oldest askfirst releases used other keys, which `upgrade.ts` converts. */
  readonly answers?: Answers;
  /**
   * The random name of a git-ignored marker file that is created with the consent. If that file is missing, the consent
   * was copied from another machine and is invalid.
   */
  readonly token?: string;
  /**
   * A random ID that changes at each opt-out. A record in a custom state folder copies the default folder's ID, so that
   * a later opt-out there can be detected.
   */
  readonly mark?: string;
  /** True if a coding agent gave the consent, so a person still has to be asked. */
  readonly byAgent?: boolean;
  /**
   * True if a person has refused all or part of the telemetry, or a change to it. A coding agent cannot override that.
   */
  readonly personSaidNo?: boolean;
  /** How many runs have passed without a prompt so far, counted for `askAfterRuns`. */
  readonly runs?: number;
  /** True once the `first_run` event has been queued, so that it is sent only once. */
  readonly greeted?: boolean;
  /** The times of recent `telemetry feedback` messages, for the hourly rate limit. */
  readonly feedback?: readonly number[];
  /** Set in memory only, when the file is unreadable or has a newer format. Either case counts as an opt-out. */
  readonly fault?: 'unreadable' | 'newer';
}

function isValid(value: Record<string, unknown>): boolean {
  if (value.version !== 1 || typeof value.decided !== 'boolean') return false;
  if (value.feedback !== undefined && !Array.isArray(value.feedback)) return false;
  if (value.enabled === false) return true;
  // `token` becomes part of a file name, so it must not contain path characters.
  if (!/^[\w-]*$/.test(String(value.token ?? ''))) return false;
  if (value.enabled !== true || !value.decided || value.local || typeof value.destination !== 'string') return false;
  return value.answers === undefined ? isLegacyYes(value) : areAnswers(value.answers);
}

function parseRecord(text: string): ConsentRecord {
  const value = parseObject(text) ?? {};
  if (isValid(value)) return value as unknown as ConsentRecord;
  const fault = Number(value.version) > 1 ? 'newer' : 'unreadable';
  return { version: 1, decided: true, enabled: false, fault };
}

/** Reads `consent.json`. A missing file means undecided, and an unreadable file means an opt-out. Never throws. */
export function readRecord(files: Files): ConsentRecord {
  try {
    const text = files.read(RECORD_FILE);
    return text === undefined ? { version: 1, decided: false, enabled: false } : parseRecord(text);
  } catch (error) {
    swallow(error);
    return parseRecord('');
  }
}

/** Everything on disk about the user's consent decision. */
export interface Stored {
  /** The consent record in this run's state folder. */
  readonly record: ConsentRecord;
  /**
   * True if the user consented, and the marker file that proves it happened on this machine exists. For older records,
   * `identity.json` is that file.
   */
  readonly hasToken: boolean;
  /** The consent record in the default state folder, if this run uses another folder, as under `XDG_CONFIG_HOME`. */
  readonly defaultRecord?: ConsentRecord;
}
