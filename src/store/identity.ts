import type { Permit } from '../consent/coverage.js';
import { isYes } from '../consent/machine.js';
import { readRecord } from '../consent/record.js';
import { PLACEHOLDER_ID } from '../declaration/spec.js';
import { attempt, codedError } from '../platform/attempt.js';
import { type Files, watchFile } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DAY_MS, startOfWeek } from '../platform/time.js';
import { readStored } from './decision.js';
import { asideOf, DATA, hideFromGit, IDENTITY_FILE, makeDataFolder, type Store } from './folder.js';
import { asFormerId, readFormerIds, writeFormerIds } from './former-ids.js';

/** The random ID and keys of one install. They are created only after the user consents. */
export interface Identity {
  /** The pseudonymous install ID, sent as `distinct_id`. Null if events carry no install ID. */
  readonly id: string | null;
  /** The HMAC key for `field.hashed()`. It is replaced together with the ID. */
  readonly secret?: string;
  /**
   * The key of the queue's checksums, stored as `seal`. It survives ID rotation, and is replaced when the queue is
   * deleted.
   */
  readonly queueKey: string;
  readonly since: number;
}

/**
 * The placeholder identity, with an all-zero install ID, for local-only mode, which sends no events. It is never
 * stored.
 */
export const LOCAL_IDENTITY: Identity = { id: PLACEHOLDER_ID, queueKey: 'local', since: 0 };

const isUuid = (value: unknown): value is string =>
  typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);

/**
 * Reads `identity.json`. Returns `undefined` if it is missing or corrupt. Throws if it cannot be read or has a newer
 * format, so that it is not overwritten.
 */
export function readIdentity(files: Files): Identity | undefined {
  const { version, id, secret, seal, since } = parseObject(files.read(IDENTITY_FILE)) ?? {};
  if (Number(version) > 1) throw codedError('NEWER_FORMAT');
  const valid = version === 1 && (id === null || isUuid(id)) && isUuid(secret) && isUuid(seal);
  return valid && typeof since === 'number' ? { id, secret, queueKey: seal, since } : undefined;
}

/** Writes `identity.json`. The caller holds the state lock. */
export function writeIdentity(files: Files, { id, secret, queueKey, since }: Identity): void {
  makeDataFolder(files);
  files.write(IDENTITY_FILE, JSON.stringify({ version: 1, id, secret, seal: queueKey, since }));
  files.remove(asideOf(IDENTITY_FILE));
}

/**
 * Returns true if consent for `destination` is still valid, and the queue's checksum key is still `queueKey`. An
 * opt-out or purge discards that key.
 */
export function stillAgreed(store: Store, destination: string, queueKey: string): boolean {
  const stored = readStored(store);
  // The sender's rescan of the queue needs `answers`, which the oldest consent format has only after its upgrade is
  // stored.
  if (!isYes(stored, destination) || !stored.record.answers) return false;
  return attempt(() => readIdentity(store))?.queueKey === queueKey;
}

/**
 * Returns true if the ID is not due for rotation. Lifetimes of a week or more end on a Monday, so that weekly figures
 * count an install once.
 */
function isCurrent({ id, since }: Identity, rotateDays: number | null, now: number): boolean {
  if (rotateDays === null) return true;
  const lifeMs = rotateDays * DAY_MS;
  const end = rotateDays < 7 ? since + lifeMs : startOfWeek(since + lifeMs);
  return id !== null && now > since - lifeMs && now < end;
}

/** Access to this install's ID and keys, checked against the disk at each call. */
export interface Identities {
  /** Returns the identity, after creating it or rotating its ID if that is due. Throws if it cannot be stored. */
  current(permit: Permit): Identity;
  /** Returns the stored key of the queue's checksums, unless the folder is another user's. Creates nothing. */
  storedKey(permit: Permit): string | undefined;
}

/** The dependencies for creating and rotating an install's identity. */
export interface IdentitySources {
  now(): number;
  uuid(): string;
  /**
   * Deletes unsent data. It is called before a new checksum key is made for the queue, since that data may predate the
   * current consent.
   */
  deleteUnsent(): void;
}

/** Creates the accessor for the install's ID and keys, which are valid under consent for `destination`. */
export function createIdentities(store: Store, destination: string, sources: IdentitySources): Identities {
  const { now, uuid } = sources;
  const watched = watchFile(store, IDENTITY_FILE, () => readIdentity(store));
  let borrowed: boolean | undefined;
  let hidden = false;

  function isBorrowed(): boolean {
    borrowed ??= store.isRootInOthersFolder();
    return borrowed;
  }

  /** Creates or rotates the identity under the state lock. No event links the new ID to the old one. */
  function renew(rotateDays: number | null): Identity {
    // Check consent again, since `telemetry off` may have run after the caller checked.
    const decision = readStored(store);
    if (!isYes(decision, destination)) throw codedError('WITHDRAWN');
    const stored = watched(true);
    if (stored && isCurrent(stored, rotateDays, now())) return stored;
    if (!stored) sources.deleteUnsent();
    if (stored?.id)
      writeFormerIds(store, [...asFormerId(stored, decision.record, now()), ...readFormerIds(store, now())]);
    const id = rotateDays === null ? null : uuid();
    const next = { id, secret: uuid(), queueKey: stored?.queueKey ?? uuid(), since: now() };
    writeIdentity(store, next);
    return next;
  }

  function makeLocalFolder(): void {
    if (readRecord(store).local) makeDataFolder(store);
  }

  return {
    current({ rotateDays, local }) {
      if (isBorrowed()) throw codedError('OTHER_OWNER');
      if (local) {
        if (!store.stat(DATA)) store.locked(makeLocalFolder);
        return LOCAL_IDENTITY;
      }
      const stored = watched();
      // A data folder made by an older askfirst has no `.gitignore` yet.
      if (stored && !hidden) attempt(() => hideFromGit(store));
      hidden = true;
      const identity = stored && isCurrent(stored, rotateDays, now()) ? stored : store.locked(() => renew(rotateDays));
      return rotateDays === null ? { ...identity, id: null } : identity;
    },
    storedKey: ({ local }) =>
      attempt(() => (isBorrowed() ? undefined : (local ? LOCAL_IDENTITY : watched())?.queueKey)),
  };
}
