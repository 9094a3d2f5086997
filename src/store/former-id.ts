// The ID of a user whose tool has become anonymous. It is kept apart, for a deletion request and nothing else.

import { uuidIn } from '../declaration/uuid.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA } from './folder.js';

export const FORMER_ID_FILE: string = `${DATA}/former-id.json`;

const MAX_DAYS = 365;

/** Format version 1. */
export interface FormerId {
  readonly id: string;
  /** The origin that has the events under it. */
  readonly destination: string;
  readonly since: number;
  /** How long those events can still be there. */
  readonly days: number;
}

export function writeFormerId(files: Files, { days, ...former }: FormerId): void {
  files.write(FORMER_ID_FILE, JSON.stringify({ version: 1, ...former, days: Math.min(days, MAX_DAYS) }));
}

/** The former ID, unless there is none or its time has passed. Never throws. */
export function readFormerId(files: Files, now: number): FormerId | undefined {
  const { id, destination, since, days } = parseObject(attempt(() => files.read(FORMER_ID_FILE))) ?? {};
  const isKept = now - asCount(since) < asCount(days) * DAY_MS;
  if (!isKept || typeof destination !== 'string' || !uuidIn(id)) return undefined;
  return { id: String(id), destination, since: asCount(since), days: asCount(days) };
}

/** Deletes it if its time has passed. */
export function expireFormerId(files: Files, now: number): void {
  if (files.stat(FORMER_ID_FILE) && !readFormerId(files, now)) files.remove(FORMER_ID_FILE);
}
