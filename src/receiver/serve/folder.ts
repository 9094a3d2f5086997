// The layout of the receiver's data folder, format version 1: one JSON Lines file per day, and hidden files for all
// other state.

import fs from 'node:fs';
import path from 'node:path';
import { CliError } from '../../maintainer/tool.js';
import { attempt, codeOf } from '../../platform/attempt.js';
import { localProcesses, pidNamespace } from '../../platform/processes.js';
import { block } from '../../platform/time.js';
import { FORMAT_FILE, formatOf } from '../../report/read/folder-format.js';
import { dateOf, dayOf } from '../../report/read/timestamp.js';
import { writeAtomically } from '../write-whole.js';

const CLAIM = '.receiver-';

/**
 * The name prefix of a deletion request, which is an empty file named after the ID. The file stays until the erasure is
 * done, so a crash cannot lose the request.
 */
export const ERASURE: string = '.erase-';

/** Returns the IDs that have an open deletion request in a data folder. */
export const requestedIn = (folder: string): string[] => namesAfter(ERASURE, folder);

/** File options that give access to the owner only. */
export const PRIVATE = { mode: 0o600 } as const;

/** Returns the path of a day's file, such as `2026-01-31.jsonl`. */
export const fileOfDay = (folder: string, day: number): string => path.join(folder, `${dateOf(day)}.jsonl`);

/** Parses a file name such as `2026-01-31.jsonl` to days since 1970. Returns `undefined` for any other name. */
export const dayOfFile = (name: string): number | undefined => dayOf(/^(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1]);

/** Returns the days that have a file of events in the folder, in days since 1970. */
export function daysIn(folder: string): number[] {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
  return files.flatMap(({ name }) => dayOfFile(name) ?? []);
}

const START_BYTES = 16 * 1024;

/** Reads the first 16 KiB of a file. */
export function startOf(file: string): string {
  const start = Buffer.allocUnsafe(START_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    return start.toString('latin1', 0, fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Returns false if a day's file is empty, as after a write to a full disk, or holds only erased (blank) lines. */
export function hasData(folder: string, day: number): boolean {
  const start = attempt(() => startOf(fileOfDay(folder, day)));
  return start === undefined || start.length === START_BYTES || start.trim() !== '';
}

/** Lists the files whose names start with `prefix`, and returns the names without it. */
export function namesAfter(prefix: string, folder: string): string[] {
  return fs.readdirSync(folder).flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
}

/** Fsyncs a directory, so that new files in it survive a power cut. Does nothing on Windows, which has no such call. */
export function syncDirectory(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Returns the name of the tool whose events a data folder holds, if that is recorded. Throws if the folder has a newer
 * format, or holds another program's files.
 */
export function toolOf(folder: string): unknown {
  const format = formatOf(folder);
  if (Number(format?.version) > 1)
    throw new CliError(`${folder} was written by a newer askfirst. Use that version.`, 1);
  if (format) return format.tool;
  const foreign = daysIn(folder).find((day) => !mayHoldEvents(fileOfDay(folder, day)));
  if (foreign === undefined) return undefined;
  throw new CliError(`${fileOfDay(folder, foreign)} is no receiver's file. Choose another folder.`, 1);
}

function mayHoldEvents(file: string): boolean {
  const text = startOf(file);
  return text.trim() === '' || text.includes('"distinct_id"');
}

/**
 * How often a receiver touches its lock file. A process in another container cannot be checked by PID, so the file's
 * mtime shows that it is alive.
 */
const RENEW_MS = 1000;
const LAPSE_MS = 5000;

/**
 * Blocks until another receiver's lock file is touched (true), or goes stale or disappears (false). Calls `renewOurs`
 * meanwhile, to keep this process's own lock fresh.
 */
function isRenewed(file: string, renewOurs: () => void): boolean {
  const dateOf = (): number | undefined => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  const first = dateOf();
  while (first !== undefined && Math.abs(Date.now() - first) < LAPSE_MS) {
    block(100);
    renewOurs();
    const date = dateOf();
    if (date !== first) return date !== undefined;
  }
  return false;
}

/**
 * Locks a data folder, and returns the function that unlocks it. Each receiver writes its own lock file before it looks
 * for others, so removing a stale lock can never remove a live one.
 */
function lockFolder(folder: string): () => void {
  const ours = localProcesses.ownName();
  const fileOf = (name: string): string => path.join(folder, CLAIM + name);
  const remove = (name: string): void => fs.rmSync(fileOf(name), { force: true });
  const renew = (): void => attempt(() => fs.utimesSync(fileOf(ours), new Date(), new Date()));
  function isLive(name: string): boolean {
    // A lock file is empty on a full disk, or if an older askfirst wrote it. Assume this process's PID namespace then.
    const namespace = attempt(() => fs.readFileSync(fileOf(name), 'utf8')) || pidNamespace();
    return namespace === pidNamespace() ? localProcesses.isAlive(name) === true : isRenewed(fileOf(name), renew);
  }
  fs.writeFileSync(fileOf(ours), '', PRIVATE);
  attempt(() => fs.writeFileSync(fileOf(ours), pidNamespace()));
  const others = namesAfter(CLAIM, folder).filter((name) => name !== ours);
  const live = others.find(isLive);
  if (live) {
    remove(ours);
    throw new CliError(`Another receiver is using ${folder} (process ${Number.parseInt(live, 10)}).`, 1);
  }
  others.forEach(remove);
  const renewing = setInterval(renew, RENEW_MS).unref();
  return () => {
    clearInterval(renewing);
    attempt(() => remove(ours));
  };
}

/** Creates the data folder if needed, and locks it for this process. Returns the function that unlocks it. */
export function openFolder(folder: string, tool: string): () => void {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const owner = toolOf(folder);
    if (owner && owner !== tool)
      throw new CliError(`${folder} has the events of ${owner}. Give ${tool} another folder.`, 1);
    const release = lockFolder(folder);
    // A failure to write the format file is ignored: on a full disk the receiver must still start, to erase and expire
    // data.
    const format = `${JSON.stringify({ version: 1, tool })}\n`;
    if (!owner) attempt(() => writeAtomically(path.join(folder, FORMAT_FILE), format, PRIVATE));
    return release;
  } catch (error) {
    throw error instanceof CliError
      ? error
      : new CliError(`${folder} cannot be used as a folder (${codeOf(error)}).`, 5);
  }
}
