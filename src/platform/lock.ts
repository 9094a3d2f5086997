import { attempt } from './attempt.js';
import type { Files } from './files.js';
import { isOfThisBoot, isRunning, pidNamespace, threadId } from './processes.js';
import { block } from './time.js';

/** A lock: the folder it lives in, its name, and the longest that any holder keeps it. */
export interface Lock {
  readonly folder: string;
  readonly name: string;
  readonly maxSeconds: number;
  /** How long a claim from another container or machine counts, whose process cannot be seen. Default `maxSeconds`. */
  readonly remoteSeconds?: number;
}

/** A lock that is held. */
export interface Lease {
  readonly token: string;
  /** Never throws. */
  release(): void;
  /** Passes the lock to another process, which takes it up with the same token. */
  handTo(pid: number): void;
}

/** Keeps apart the file names of concurrent writers. Never part of an event. */
export function nameToken(): string {
  return Math.random().toString(36).slice(2, 10) || '0';
}

/** Seconds since boot: the same for every process, and deaf to changes of the date. */
function uptime(): number {
  return Math.floor(process.getBuiltinModule('node:os').uptime());
}

const epochSeconds = (): number => Math.floor(Date.now() / 1000);

/** A token as `RANDOM_DATE_NAMESPACE`, which tells where its claim's process id is valid. Earlier releases have only `RANDOM`. */
const lockToken = (): string => `${nameToken()}_${epochSeconds().toString(36)}_${pidNamespace()}`;

interface Claim {
  readonly file: string;
  readonly token: string;
  readonly live: boolean;
  /** True if it was made in another container or on another machine. */
  readonly isRemote: boolean;
}

function claimsOn(files: Files, lock: Lock): Claim[] {
  return files.list(lock.folder).flatMap((entry) => {
    const [, name, pid, since, token = ''] = /^(.+)\.(\d+)\.(\d+)\.(\w+)\.lock$/.exec(entry) ?? [];
    if (name !== lock.name) return [];
    const [, date = '', namespace = pidNamespace()] = /^[^_]+_([^_]+)_(.+)$/.exec(token) ?? [];
    const isRemote = namespace !== pidNamespace();
    // Another machine has another uptime, so there only the date tells the age.
    const age = Math.abs(
      isOfThisBoot(namespace) ? uptime() - Number(since) : epochSeconds() - Number.parseInt(date, 36),
    );
    const live = isRemote
      ? age <= (lock.remoteSeconds ?? lock.maxSeconds)
      : age <= lock.maxSeconds && isRunning(Number(pid));
    return [{ file: `${lock.folder}/${entry}`, token, live, isRemote }];
  });
}

/** The file of a live claim on the lock, if there is one. Writes nothing. */
export function holderOf(files: Files, lock: Lock): string | undefined {
  return claimsOn(files, lock).find((claim) => claim.live)?.file;
}

/** True if the lock has a claim from another container or machine. If its holder has died, only waiting frees it. */
export function hasRemoteClaim(files: Files, lock: Lock): boolean {
  return claimsOn(files, lock).some((claim) => claim.isRemote);
}

/** Deletes the claims of dead processes, and tells whether a live one with another token remains. */
export function isContested(files: Files, lock: Lock, token?: string): boolean {
  const others = claimsOn(files, lock).filter((claim) => claim.token !== token);
  for (const claim of others) if (!claim.live) attempt(() => files.remove(claim.file));
  return others.some((claim) => claim.live);
}

/** Takes the lock from whoever holds it. One that was handed the lock may have two claims, so all of them go. */
export function revoke(files: Files, lock: Lock): void {
  for (const claim of claimsOn(files, lock)) files.remove(claim.file);
}

/** Blocks for a few random milliseconds, so that rivals fall out of step. */
export function stepAside(): void {
  block(1 + Math.random() * 8);
}

/**
 * Takes the lock unless another holds it. Each contender announces itself in a file of its own and then
 * looks for others, so clearing away a dead holder can never remove a live one.
 */
export function tryLock(files: Files, lock: Lock, token: string = lockToken()): Lease | undefined {
  const fileOf = (pid: number): string => `${lock.folder}/${lock.name}.${pid}.${uptime()}.${token}.lock`;
  const release = (): void =>
    void attempt(() => {
      for (const entry of files.list(lock.folder)) {
        if (entry.endsWith(`.${token}.lock`)) files.remove(`${lock.folder}/${entry}`);
      }
    });
  // Two that announce at once both withdraw, and both try again: one of them must end up holding it.
  while (!isContested(files, lock, token)) {
    // Under the thread's id, the claim of a thread that was stopped is dead though its process lives on.
    const file = fileOf(threadId() ?? process.pid);
    files.touch(file);
    if (!isContested(files, lock, token)) {
      return { token, release, handTo: (pid) => void files.rename(file, fileOf(pid)) };
    }
    files.remove(file);
    stepAside();
  }
  return undefined;
}
