import { codeOf, failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { hasRemoteClaim, type Lock, stepAside, tryLock } from '../platform/lock.js';
import { elapsed } from '../platform/time.js';

/** The folder for everything but the decision. Its name is distinctive because `off` deletes it whole. */
export const DATA: string = 'askfirst-data';

/** Its name stays, since a sender of any release stops when this file goes. */
export const IDENTITY_FILE: string = `${DATA}/identity.json`;

/** The name of a file that is moved aside while a decision is stored. */
export const asideOf = (name: string): string => `${name}.aside`;

/** The file that shows a yes to have been given on this machine. */
export const tokenFile = (token: string): string => `${DATA}/yes.${token}`;

/** The empty file that stands for a skip where the record is a yes from another machine, which a skip must not end. */
export const UNANSWERED_FILE: string = `${DATA}/unanswered`;

/** Held for each read-change-write of shared state. */
export const STATE_LOCK: Lock = { folder: '.', name: 'askfirst-state', maxSeconds: 8, remoteSeconds: 3 };

/** Held while requests are made. `off` waits for it, so it lives outside the folder that `off` deletes. */
export const REQUEST_LOCK: Lock = { folder: '.', name: 'askfirst-request', maxSeconds: 45 };

/** Held while the question is on a screen, so that a user has one at a time. */
export const PROMPT_LOCK: Lock = { folder: '.', name: 'askfirst-prompt', maxSeconds: 3600 };

/** A state folder whose writers take turns. */
export interface Store extends Files {
  /** The folder of a run without `XDG_CONFIG_HOME`, if this is another. A refusal there holds here too. */
  readonly defaultFolder?: Store;
  /** Runs `action` under the state lock. May nest. Throws if the lock is not had within `waitMs`, or longer if another container holds it. */
  locked<T>(action: () => T, waitMs?: number): T;
}

/** Stretches the usual wait beyond `remoteSeconds`, so that a container which died with the lock costs no data. */
const REMOTE_WAIT_FACTOR = 2.5;

/** Adds the state lock to a folder. */
export function createStore(files: Files, defaultFiles?: Files): Store {
  let held = false;
  return {
    ...files,
    defaultFolder: defaultFiles && createStore(defaultFiles),
    locked(action, waitMs = 2000) {
      if (held) return action();
      let limitMs = waitMs;
      for (const start = elapsed(); elapsed() - start < limitMs; stepAside()) {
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
      throw failure('EBUSY');
    },
  };
}

/** True for the error of reading a file that belongs to another user, is far too large, or is no regular file. */
export const isUnreadableForGood = (error: unknown): boolean => ['EACCES', 'EINVAL'].includes(codeOf(error));

export const IGNORE_FILE: string = `${DATA}/.gitignore`;

/** Keeps the data out of git, in which some users have their settings. Throws if the data folder is missing. */
export function hideFromGit(files: Files): void {
  if (!files.stat(IGNORE_FILE)) files.append(IGNORE_FILE, '*\n');
}

/** Creates the folder for the data. */
export function makeDataFolder(files: Files): void {
  files.makeFolder(DATA);
  hideFromGit(files);
}
