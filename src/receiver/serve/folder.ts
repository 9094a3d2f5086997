// The receiver's folder, format version 1: a file of JSON Lines for each day, and hidden files for all else.

import fs from 'node:fs';
import path from 'node:path';
import { Refusal } from '../../maintainer/tool.js';
import { attempt, codeOf } from '../../platform/attempt.js';
import { localProcesses, pidNamespace } from '../../platform/processes.js';
import { block } from '../../platform/time.js';
import { FORMAT_FILE, formatOf } from '../../report/read/folder-format.js';
import { dateOf, dayOf } from '../../report/read/timestamp.js';
import { writeWhole } from '../write-whole.js';

const CLAIM = '.receiver-';

/** A request is an empty file, named for the ID. It stays until the work is done, so a crash cannot lose it. */
export const ERASURE: string = '.erase-';

export const requestedIn = (folder: string): string[] => namesAfter(ERASURE, folder);

export const PRIVATE = { mode: 0o600 } as const;

export const fileOfDay = (folder: string, day: number): string => path.join(folder, `${dateOf(day)}.jsonl`);

/** The day whose file has this name. */
export const dayOfFile = (name: string): number | undefined => dayOf(/^(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1]);

/** The days that have a file. */
export function daysIn(folder: string): number[] {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
  return files.flatMap(({ name }) => dayOfFile(name) ?? []);
}

const START_BYTES = 16 * 1024;

/** The first few lines of a file. */
export function startOf(file: string): string {
  const start = Buffer.allocUnsafe(START_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    return start.toString('latin1', 0, fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** False for a day whose file is empty, as after a write to a full disk, or has only erased lines. */
export function hasData(folder: string, day: number): boolean {
  const start = attempt(() => startOf(fileOfDay(folder, day)));
  return start === undefined || start.length === START_BYTES || start.trim() !== '';
}

/** What follows `prefix` in the names of files. */
export function namesAfter(prefix: string, folder: string): string[] {
  return fs.readdirSync(folder).flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
}

/** Makes it certain that new files are still listed after a power cut. Windows has no call for that. */
export function syncNames(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The tool whose folder this is, if it says. Throws for a later format, and for the files of some other program. */
export function toolOf(folder: string): unknown {
  const format = formatOf(folder);
  if (Number(format?.version) > 1) throw new Refusal(`${folder} was written by a newer askfirst. Use that version.`, 1);
  if (format) return format.tool;
  const foreign = daysIn(folder).find((day) => !mayHoldEvents(fileOfDay(folder, day)));
  if (foreign === undefined) return undefined;
  throw new Refusal(`${fileOfDay(folder, foreign)} is no receiver's file. Choose another folder.`, 1);
}

function mayHoldEvents(file: string): boolean {
  const text = startOf(file);
  return text.trim() === '' || text.includes('"distinct_id"');
}

/** A receiver in another container cannot be seen, so each shows that it lives by the date of its claim. */
const RENEW_MS = 1000;
const LAPSE_MS = 5000;

/** Waits until a claim is renewed, which gives true, or has lapsed. Meanwhile it calls `renewOurs`. */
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

/** Each receiver announces itself and then looks for others, so clearing away a dead one never removes a live one. */
function claim(folder: string): () => void {
  const ours = localProcesses.ownName();
  const fileOf = (name: string): string => path.join(folder, CLAIM + name);
  const remove = (name: string): void => fs.rmSync(fileOf(name), { force: true });
  const renew = (): void => attempt(() => fs.utimesSync(fileOf(ours), new Date(), new Date()));
  function isLive(name: string): boolean {
    // The claim of an earlier release is empty, and so is one on a full disk.
    const namespace = attempt(() => fs.readFileSync(fileOf(name), 'utf8')) || pidNamespace();
    return namespace === pidNamespace() ? localProcesses.isAlive(name) === true : isRenewed(fileOf(name), renew);
  }
  fs.writeFileSync(fileOf(ours), '', PRIVATE);
  attempt(() => fs.writeFileSync(fileOf(ours), pidNamespace()));
  const others = namesAfter(CLAIM, folder).filter((name) => name !== ours);
  const live = others.find(isLive);
  if (live) {
    remove(ours);
    throw new Refusal(`Another receiver is using ${folder} (process ${Number.parseInt(live, 10)}).`, 1);
  }
  others.forEach(remove);
  const renewing = setInterval(renew, RENEW_MS).unref();
  return () => {
    clearInterval(renewing);
    attempt(() => remove(ours));
  };
}

/** Makes the folder if need be, and takes it for this process. Gives the function that lets it go. */
export function openFolder(folder: string, tool: string): () => void {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const owner = toolOf(folder);
    if (owner && owner !== tool)
      throw new Refusal(`${folder} has the events of ${owner}. Give ${tool} another folder.`, 1);
    const release = claim(folder);
    // On a full disk the receiver must still start, to erase and expire.
    const format = `${JSON.stringify({ version: 1, tool })}\n`;
    if (!owner) attempt(() => writeWhole(path.join(folder, FORMAT_FILE), format, PRIVATE));
    return release;
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(`${folder} cannot be used as a folder (${codeOf(error)}).`, 5);
  }
}
