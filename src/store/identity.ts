import { attempt, failure } from '../platform/attempt.js';
import { type Files, watchFile } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA, hideFromGit, makeDataFolder, type Store } from './folder.js';

export const IDENTITY_FILE: string = `${DATA}/identity.json`;

/** The random values of one install. They exist only after a yes. */
export interface Identity {
  /** The pseudonym on events. Null when events carry none. */
  readonly id: string | null;
  /** The key of `hashed()`. It changes with the ID. */
  readonly secret: string;
  /** The key of the queue's checksums, stored as `seal`. It outlives a rotation, but not `off` or `purge`. */
  readonly queueKey: string;
  readonly since: number;
}

const isUuid = (value: unknown): value is string =>
  typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);

/** The stored identity, format version 1; `undefined` if missing or corrupt. Throws if it must not be replaced. */
export function readIdentity(files: Files): Identity | undefined {
  const { version, id, secret, seal, since } = parseObject(files.read(IDENTITY_FILE)) ?? {};
  if (Number(version) > 1) throw failure('NEWER_FORMAT');
  const valid = version === 1 && (id === null || isUuid(id)) && isUuid(secret) && isUuid(seal);
  return valid && typeof since === 'number' ? { id, secret, queueKey: seal, since } : undefined;
}

/** Stores an identity. The caller holds the state lock. */
export function writeIdentity(files: Files, { id, secret, queueKey, since }: Identity): void {
  makeDataFolder(files);
  files.write(IDENTITY_FILE, JSON.stringify({ version: 1, id, secret, seal: queueKey, since }));
}

function isCurrent(identity: Identity, rotateDays: number | undefined, now: number): boolean {
  if (rotateDays === undefined) return true;
  return identity.id !== null && Math.abs(now - identity.since) < rotateDays * DAY_MS;
}

/** This install's identity, as it is on disk at each call. */
export interface Identities {
  /** Creates or rotates it when that is due. Without `rotateDays` it has no ID. Throws if it cannot be stored. */
  current(rotateDays: number | undefined): Identity;
  /** The stored queue key, if this process may use the folder. Creates nothing. */
  storedKey(): string | undefined;
}

/** `isAgreed` is asked under the lock before an identity is made, as an `off` may just have come. */
export function createIdentities(
  store: Store,
  isAgreed: () => boolean,
  now: () => number,
  uuid: () => string,
): Identities {
  const watched = watchFile(store, IDENTITY_FILE, () => readIdentity(store));
  let borrowed: boolean | undefined;
  let hidden = false;

  function isBorrowed(): boolean {
    borrowed ??= store.isBorrowed();
    return borrowed;
  }

  /** Nothing that is sent links the new identity to the one before. */
  function renew(rotateDays: number | undefined): Identity {
    if (!isAgreed()) throw failure('WITHDRAWN');
    const stored = watched(true);
    if (stored && isCurrent(stored, rotateDays, now())) return stored;
    const id = rotateDays === undefined ? null : uuid();
    const next = { id, secret: uuid(), queueKey: stored?.queueKey ?? uuid(), since: now() };
    writeIdentity(store, next);
    return next;
  }

  return {
    current(rotateDays) {
      if (isBorrowed()) throw failure('OTHER_OWNER');
      const stored = watched();
      // A folder that an older version made is not hidden yet.
      if (stored && !hidden) attempt(() => hideFromGit(store));
      hidden = true;
      const identity = stored && isCurrent(stored, rotateDays, now()) ? stored : store.locked(() => renew(rotateDays));
      return rotateDays === undefined ? { ...identity, id: null } : identity;
    },
    storedKey: () => attempt(() => (isBorrowed() ? undefined : watched()?.queueKey)),
  };
}
