import { attempt } from './attempt.js';
import type { Files } from './files.js';
import { isOfThisBoot, isRunning, pidNamespace, threadId } from './processes.js';
import { block } from './time.js';

/** Describes a cross-process file lock: its folder, its name, and the age in seconds at which it counts as stale. */
export interface Lock {
  readonly folder: string;
  readonly name: string;
  readonly maxSeconds: number;
  /**
   * The age at which a lock file from another container or machine counts as stale, since its PID cannot be checked.
   * Default `maxSeconds`.
   */
  readonly remoteSeconds?: number;
}

/** A handle to a file lock that this process holds. */
export interface Lease {
  readonly token: string;
  /** Releases the lock. Never throws. */
  release(): void;
  /**
   * Transfers the lock to the process `pid`, which takes it over by calling `tryLock` with the same holder ID
   * (`token`).
   */
  handTo(pid: number): void;
}

/** Returns a short random string that makes the file names of concurrent writers unique. It is never sent. */
export function nameToken(): string {
  return Math.random().toString(36).slice(2, 10) || '0';
}

/** Returns the seconds since boot, a clock that all processes share and that changing the date does not affect. */
function uptime(): number {
  return Math.floor(process.getBuiltinModule('node:os').uptime());
}

const epochSeconds = (): number => Math.floor(Date.now() / 1000);

/**
 * Returns a unique ID for a lock's holder, as `RANDOM_DATE_NAMESPACE`. The namespace says in which container the
 * holder's PID is valid. Older askfirst releases wrote only `RANDOM`.
 */
const lockToken = (): string => `${nameToken()}_${epochSeconds().toString(36)}_${pidNamespace()}`;

interface Claim {
  readonly file: string;
  readonly token: string;
  readonly live: boolean;
  /** True if the lock file was created in another container or on another machine. */
  readonly isRemote: boolean;
}

function claimsOn(files: Files, lock: Lock): Claim[] {
  return files.list(lock.folder).flatMap((entry) => {
    const [, name, pid, since, token = ''] = /^(.+)\.(\d+)\.(\d+)\.(\w+)\.lock$/.exec(entry) ?? [];
    if (name !== lock.name) return [];
    const [, date = '', namespace = pidNamespace()] = /^[^_]+_([^_]+)_(.+)$/.exec(token) ?? [];
    const isRemote = namespace !== pidNamespace();
    // Uptime is comparable only within one boot of one machine, so otherwise compute the lock file's age from the date.
    const age = Math.abs(
      isOfThisBoot(namespace) ? uptime() - Number(since) : epochSeconds() - Number.parseInt(date, 36),
    );
    const live = isRemote
      ? age <= (lock.remoteSeconds ?? lock.maxSeconds)
      : age <= lock.maxSeconds && isRunning(Number(pid));
    return [{ file: `${lock.folder}/${entry}`, token, live, isRemote }];
  });
}

/** Returns the name of the lock file of the lock's current holder, or `undefined` if it is free. Writes nothing. */
export function holderOf(files: Files, lock: Lock): string | undefined {
  return claimsOn(files, lock).find((claim) => claim.live)?.file;
}

/**
 * Returns true if another container or machine has a lock file for this lock. If that holder died, the lock must time
 * out.
 */
export function hasRemoteClaim(files: Files, lock: Lock): boolean {
  return claimsOn(files, lock).some((claim) => claim.isRemote);
}

/**
 * Deletes stale lock files, and returns true if someone other than the holder with the ID `token` still has a live one.
 */
export function isContested(files: Files, lock: Lock, token?: string): boolean {
  const others = claimsOn(files, lock).filter((claim) => claim.token !== token);
  for (const claim of others) if (!claim.live) attempt(() => files.remove(claim.file));
  return others.some((claim) => claim.live);
}

/** Breaks the lock by deleting all its lock files. A process that was handed the lock may have two. */
export function revoke(files: Files, lock: Lock): void {
  for (const claim of claimsOn(files, lock)) files.remove(claim.file);
}

/** Blocks for a few random milliseconds, as backoff with jitter between processes that compete for a lock. */
export function randomBackoff(): void {
  block(1 + Math.random() * 8);
}

/**
 * Takes the lock, or returns `undefined` if another process holds it. Each contender creates its own lock file and then
 * checks for others, so cleaning up after a dead holder can never remove a live holder's file.
 */
export function tryLock(files: Files, lock: Lock, token: string = lockToken()): Lease | undefined {
  const fileOf = (pid: number): string => `${lock.folder}/${lock.name}.${pid}.${uptime()}.${token}.lock`;
  const release = (): void =>
    void attempt(() => {
      for (const entry of files.list(lock.folder)) {
        if (entry.endsWith(`.${token}.lock`)) files.remove(`${lock.folder}/${entry}`);
      }
    });
  // If two processes create lock files at once, both back off and retry until one of them holds the lock.
  while (!isContested(files, lock, token)) {
    // Name the file after the thread ID, so that a terminated worker's lock goes stale while its process lives on.
    const file = fileOf(threadId() ?? process.pid);
    files.touch(file);
    if (!isContested(files, lock, token)) {
      return { token, release, handTo: (pid) => void files.rename(file, fileOf(pid)) };
    }
    files.remove(file);
    randomBackoff();
  }
  return undefined;
}
