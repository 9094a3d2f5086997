// Saves recent erasures across restarts. Each is encoded in the name of an empty file, which can be created even on a
// full disk.

import fs from 'node:fs';
import path from 'node:path';
import { type Erasure, isRecent, MAX_REMEMBERED } from '../recent-erasures.js';
import { namesAfter, PRIVATE } from './folder.js';

const PREFIX = '.recent-erasure-';
/** `askfirst erase` creates this file to tell a running receiver to reload the recent erasures. */
const SIGNAL = '.erasure-by-hand';

const fileOf = (folder: string, { digest, at, upTo }: Erasure): string =>
  path.join(folder, `${PREFIX}${digest}-${at}-${upTo}`);

/** Reads the saved records of recently erased IDs, oldest first. */
export function readErasures(folder: string): Erasure[] {
  return namesAfter(PREFIX, folder)
    .flatMap((name) => {
      const [, digest, at, upTo] = /^([\da-f]+)-(\d+)-(\d+)$/.exec(name) ?? [];
      return digest ? { digest, at: Number(at), upTo: Number(upTo) } : [];
    })
    .sort((a, b) => a.at - b.at);
}

/** Saves each erasure record as an empty file. */
export async function writeErasures(folder: string, erasures: readonly Erasure[]): Promise<void> {
  for (const erasure of erasures) await fs.promises.writeFile(fileOf(folder, erasure), '', PRIVATE);
}

/** Deletes the erasure records that are over a day old, and the oldest ones beyond `MAX_REMEMBERED`. */
export async function pruneErasures(folder: string, now: number): Promise<void> {
  const all = readErasures(folder);
  const kept = new Set(all.filter((erasure) => isRecent(erasure, now)).slice(-MAX_REMEMBERED));
  for (const erasure of all) if (!kept.has(erasure)) await fs.promises.rm(fileOf(folder, erasure), { force: true });
}

/** Tells a running receiver to reload the recent erasures, by creating a signal file. */
export function signalErasures(folder: string): void {
  fs.writeFileSync(path.join(folder, SIGNAL), '', PRIVATE);
}

/** Deletes the signal file that `askfirst erase` leaves for a running receiver. Returns true if it existed. */
export function takeSignal(folder: string): boolean {
  const file = path.join(folder, SIGNAL);
  if (!fs.existsSync(file)) return false;
  fs.rmSync(file, { force: true });
  return true;
}
