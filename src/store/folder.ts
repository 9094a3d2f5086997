import { codedError, codeOf } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { hasRemoteClaim, type Lock, randomBackoff, tryLock } from '../platform/lock.js';
import { elapsed } from '../platform/time.js';

/**
 * The subfolder that holds everything but the consent record. Its name is distinctive because `telemetry off` deletes
 * it whole.
 */
export const DATA: string = 'askfirst-data';

/**
 * The file with the install ID and keys. Never rename it: senders of every askfirst release stop when it is deleted.
 */
export const IDENTITY_FILE: string = `${DATA}/identity.json`;

/** Returns the backup name that a file has while a consent change is being written. */
export const asideOf = (name: string): string => `${name}.aside`;

/**
 * Returns the name of the token file, which proves that consent was given on this machine and not copied from another.
 */
export const tokenFile = (token: string): string => `${DATA}/yes.${token}`;

/**
 * An empty file that records a skipped prompt when `consent.json` holds another machine's consent and must not be
 * overwritten.
 */
export const UNANSWERED_FILE: string = `${DATA}/unanswered`;

/** The lock that guards every read-modify-write of the state folder. */
export const STATE_LOCK: Lock = { folder: '.', name: 'askfirst-state', maxSeconds: 8, remoteSeconds: 3 };

/**
 * The lock that a sender holds during requests. `telemetry off` waits for it, so it is outside the folder that `off`
 * deletes.
 */
export const REQUEST_LOCK: Lock = { folder: '.', name: 'askfirst-request', maxSeconds: 45 };

/** The lock held while the consent prompt is shown, so that the user sees only one prompt at a time. */
export const PROMPT_LOCK: Lock = { folder: '.', name: 'askfirst-prompt', maxSeconds: 3600 };

/** The file operations of a state folder, plus a lock that serialises writers across processes. */
export interface Store extends Files {
  /**
   * The default state folder, if this run uses another, as under `XDG_CONFIG_HOME`. A refusal stored there applies here
   * too.
   */
  readonly defaultFolder?: Store;
  /**
   * Runs `action` under the reentrant state lock. Throws `EBUSY` after `waitMs`, or later if another container holds
   * the lock.
   */
  locked<T>(action: () => T, waitMs?: number): T;
}

/**
 * Multiplies the lock timeout when another container holds the lock, so that a dead container's lock expires before
 * data is dropped.
 */
const REMOTE_WAIT_FACTOR = 2.5;

/** Wraps a folder's file operations with the state lock. */
export function createStore(files: Files, defaultFiles?: Files): Store {
  let held = false;
  return {
    ...files,
    defaultFolder: defaultFiles && createStore(defaultFiles),
    locked(action, waitMs = 2000) {
      if (held) return action();
      let limitMs = waitMs;
      for (const start = elapsed(); elapsed() - start < limitMs; randomBackoff()) {
        const lease = tryLock(files, STATE_LOCK);
        if (!lease) {
          if (limitMs === waitMs && hasRemoteClaim(files, STATE_LOCK)) limitMs *= REMOTE_WAIT_FACTOR;
          continue;
        }
        held = true;
        try {
          return action();
        } finally {
          held = false;
          lease.release();
        }
      }
      throw codedError('EBUSY');
    },
  };
}

/**
 * Returns true for a permanent read error: the file belongs to another user, is too large, or is not a regular file.
 */
export const isPermanentReadError = (error: unknown): boolean => ['EACCES', 'EINVAL'].includes(codeOf(error));

/** The `.gitignore` that keeps the data folder out of git. */
export const IGNORE_FILE: string = `${DATA}/.gitignore`;

/**
 * Adds a `.gitignore` to the data folder, since some users keep their settings in git. Throws if the folder is missing.
 */
export function hideFromGit(files: Files): void {
  if (!files.stat(IGNORE_FILE)) files.append(IGNORE_FILE, '*\n');
}

/** Creates the data folder with its `.gitignore`. */
export function makeDataFolder(files: Files): void {
  files.makeFolder(DATA);
  hideFromGit(files);
}
