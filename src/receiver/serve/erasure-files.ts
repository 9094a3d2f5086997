// Recent erasures on disk, for a receiver that is restarted. Each is the name of an empty file, which a full disk takes too.

import fs from 'node:fs';
import path from 'node:path';
import { type Erasure, isRecent, MAX_REMEMBERED } from '../recent-erasures.js';
import { namesAfter, PRIVATE } from './folder.js';

const PREFIX = '.recent-erasure-';
/** By this file `askfirst erase` tells a running receiver to read them again. */
const SIGNAL = '.erasure-by-hand';

const fileOf = (folder: string, { digest, at, upTo }: Erasure): string =>
  path.join(folder, `${PREFIX}${digest}-${at}-${upTo}`);

/** The erasures that have a file, the oldest first. */
export function readErasures(folder: string): Erasure[] {
  return namesAfter(PREFIX, folder)
    .flatMap((name) => {
      const [, digest, at, upTo] = /^([\da-f]+)-(\d+)-(\d+)$/.exec(name) ?? [];
      return digest ? { digest, at: Number(at), upTo: Number(upTo) } : [];
    })
    .sort((a, b) => a.at - b.at);
}

export async function writeErasures(folder: string, erasures: readonly Erasure[]): Promise<void> {
  for (const erasure of erasures) await fs.promises.writeFile(fileOf(folder, erasure), '', PRIVATE);
}

/** Deletes the files of those whose day is over, and of the oldest if there are too many. */
export async function pruneErasures(folder: string, now: number): Promise<void> {
  const all = readErasures(folder);
  const kept = new Set(all.filter((erasure) => isRecent(erasure, now)).slice(-MAX_REMEMBERED));
  for (const erasure of all) if (!kept.has(erasure)) await fs.promises.rm(fileOf(folder, erasure), { force: true });
}

export function signalErasures(folder: string): void {
  fs.writeFileSync(path.join(folder, SIGNAL), '', PRIVATE);
}

/** True once after `signalErasures`. */
export function takeSignal(folder: string): boolean {
  const file = path.join(folder, SIGNAL);
  if (!fs.existsSync(file)) return false;
  fs.rmSync(file, { force: true });
  return true;
}
