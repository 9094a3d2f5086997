import { failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA } from './folder.js';

export const IDENTITY_FILE: string = `${DATA}/identity.json`;

/** The random values of one install, format version 1. They exist only after a yes. */
export interface Identity {
  readonly version: 1;
  /** The pseudonym on events. Null when events carry none. */
  readonly id: string | null;
  /** The key of `hashed()`. It changes with the ID. */
  readonly secret: string;
  /** The key of the queue's checksums. It outlives rotation, but not `off` or `purge`. */
  readonly seal: string;
  readonly since: number;
}

const isUuid = (value: unknown): boolean =>
  typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);

/** The stored identity; `undefined` if missing or corrupt. Throws if it must not be replaced. */
export function readIdentity(files: Files): Identity | undefined {
  const value = parseObject(files.read(IDENTITY_FILE)) ?? {};
  if (Number(value.version) > 1) throw failure('NEWER_FORMAT');
  const valid =
    value.version === 1 &&
    (value.id === null || isUuid(value.id)) &&
    isUuid(value.secret) &&
    isUuid(value.seal) &&
    typeof value.since === 'number';
  return valid ? (value as unknown as Identity) : undefined;
}

/** True if `identity` still serves. `rotateDays` is `undefined` when events carry no ID. */
export function isCurrent(identity: Identity, rotateDays: number | undefined, now: number): boolean {
  if (rotateDays === undefined) return true;
  return identity.id !== null && Math.abs(now - identity.since) < rotateDays * DAY_MS;
}

/** The identity that follows `previous`. Nothing that is sent links the two. */
export function nextIdentity(
  previous: Identity | undefined,
  withId: boolean,
  now: number,
  uuid: () => string,
): Identity {
  return { version: 1, id: withId ? uuid() : null, secret: uuid(), seal: previous?.seal ?? uuid(), since: now };
}
