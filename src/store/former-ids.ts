// Stores install IDs that were retired by rotation or by a switch to anonymous mode. They are sent only in deletion
// requests.

import type { ConsentRecord } from '../consent/record.js';
import { uuidIn } from '../declaration/uuid.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA, type Store } from './folder.js';

const LIST_FILE = `${DATA}/former-ids.json`;
/** The file in which an older askfirst kept a single former ID. It is read, and never written. */
const SINGLE_FILE = `${DATA}/former-id.json`;
/** The files that can hold retired install IDs. */
export const FORMER_ID_FILES: readonly string[] = [LIST_FILE, SINGLE_FILE];

/** How many days a former ID is kept if the tool declares no `retentionDays`. */
const DEFAULT_DAYS = 365;

/** A retired install ID, as stored in `former-ids.json`, format version 1. */
export interface FormerId {
  readonly id: string;
  /** The origin that received the events sent under this ID. */
  readonly destination: string;
  /** When the ID was retired, in epoch milliseconds. */
  readonly since: number;
  /** For how many days after `since` the server may still hold this ID's events. */
  readonly days: number;
}

/**
 * Returns the record that keeps a retired install ID for deletion requests, as a list that is empty without an ID or
 * destination.
 */
export function asFormerId(
  identity: { readonly id: string | null; readonly since: number } | undefined,
  { destination, answers }: ConsentRecord,
  now: number,
): FormerId[] {
  if (!identity?.id || destination === undefined) return [];
  const retentions = answers?.yeses.map(({ retentionDays }) => retentionDays ?? DEFAULT_DAYS) ?? [DEFAULT_DAYS];
  // Use the later time, so that a clock that was set back does not make the former ID expire early.
  return [{ id: identity.id, destination, since: Math.max(now, identity.since), days: Math.max(...retentions) }];
}

function entriesIn(files: Files): FormerId[] {
  const [list, single] = FORMER_ID_FILES.map((name) => parseObject(attempt(() => files.read(name))));
  return [...(Array.isArray(list?.ids) ? list.ids : []), single].flatMap((entry: unknown) => {
    const { id, destination, since, days } = isObject(entry) ? entry : ({} as Record<string, unknown>);
    if (!uuidIn(id) || typeof destination !== 'string') return [];
    return [{ id: String(id), destination, since: asCount(since), days: asCount(days) }];
  });
}

const isKept = ({ since, days }: FormerId, now: number): boolean => now - since < days * DAY_MS;

/** Returns the former IDs whose events the server may still hold, newest first. Never throws. */
export function readFormerIds(files: Files, now: number): FormerId[] {
  const kept = entriesIn(files).filter((former) => isKept(former, now));
  // Remove duplicates: a rotation saves the old ID before replacing it, so an interrupted rotation saves it twice.
  return kept.filter(({ id }, at) => kept.findIndex((former) => former.id === id) === at);
}

/** Replaces the stored list of former install IDs. The caller holds the state lock. */
export function writeFormerIds(files: Files, ids: readonly FormerId[]): void {
  if (ids.length > 0) files.write(LIST_FILE, JSON.stringify({ version: 1, ids }));
  else files.remove(LIST_FILE);
  files.remove(SINGLE_FILE);
}

/** Deletes the former install IDs whose retention period has passed. */
export function expireFormerIds(store: Store, now: number): void {
  if (entriesIn(store).every((former) => isKept(former, now))) return;
  store.locked(() => writeFormerIds(store, readFormerIds(store, now)));
}
