// The IDs that are no longer in use, because they rotated out or the tool became anonymous. They are kept for a
// deletion request, and go with nothing else.

import type { ConsentRecord } from '../consent/record.js';
import { uuidIn } from '../declaration/uuid.js';
import { attempt } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA, type Store } from './folder.js';

const LIST_FILE = `${DATA}/former-ids.json`;
/** Where an earlier release kept a single one. It is read, and never written. */
const SINGLE_FILE = `${DATA}/former-id.json`;
export const FORMER_ID_FILES: readonly string[] = [LIST_FILE, SINGLE_FILE];

/** How long an ID is kept if the host states no retention. */
const DEFAULT_DAYS = 365;

/** One entry of the list, format version 1. */
export interface FormerId {
  readonly id: string;
  /** The origin that has the events under it. */
  readonly destination: string;
  /** When it went out of use. */
  readonly since: number;
  /** How long those events can still be there. */
  readonly days: number;
}

/** The ID of `identity` as a former one from `now` on, after it was used under this yes. Empty if either is missing. */
export function asFormerId(
  identity: { readonly id: string | null; readonly since: number } | undefined,
  { destination, answers }: ConsentRecord,
  now: number,
): FormerId[] {
  if (!identity?.id || destination === undefined) return [];
  const retentions = answers?.yeses.map(({ retentionDays }) => retentionDays ?? DEFAULT_DAYS) ?? [DEFAULT_DAYS];
  // A clock that was set back must not make it expire early.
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

/** The former IDs whose events can still be there, the latest first. Never throws. */
export function readFormerIds(files: Files, now: number): FormerId[] {
  const kept = entriesIn(files).filter((former) => isKept(former, now));
  // A rotation lists the ID before it replaces it, so one that failed in between lists it again.
  return kept.filter(({ id }, at) => kept.findIndex((former) => former.id === id) === at);
}

/** Replaces the list. The caller holds the state lock. */
export function writeFormerIds(files: Files, ids: readonly FormerId[]): void {
  if (ids.length > 0) files.write(LIST_FILE, JSON.stringify({ version: 1, ids }));
  else files.remove(LIST_FILE);
  files.remove(SINGLE_FILE);
}

/** Deletes those whose time has passed. */
export function expireFormerIds(store: Store, now: number): void {
  if (entriesIn(store).every((former) => isKept(former, now))) return;
  store.locked(() => writeFormerIds(store, readFormerIds(store, now)));
}
