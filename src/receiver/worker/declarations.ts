// The folder `declarations` of a Worker. Nothing that was declared there is lost until its file is deleted.

import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Declaration } from '../../declaration/declaration.js';
import { toDeclarationJson } from '../../declaration/json.js';
import { declarationFilesAt, isJsonFile } from '../../maintainer/declaration.js';
import { attempt } from '../../platform/attempt.js';

type Release = Declaration & { readonly file: string };

/** True if there is no such file, or only the empty one that a failed write leaves. */
export const isVacant = (file: string): boolean => !attempt(() => fs.statSync(file).size);

/** The files of the folder that hold something. */
export function declarationFilesIn(folder: string): string[] {
  return (attempt(() => declarationFilesAt(folder)) ?? []).filter((file) => isJsonFile(file) && !isVacant(file));
}

/** A version's retention is the one that it was given last. Otherwise a `retentionDays` that was too short could not be mended. */
function withoutRetention(release: Release): Release {
  return { ...release, options: { ...release.options, retentionDays: undefined } };
}

const admitAlike = (a: Release, b: Release): boolean =>
  isDeepStrictEqual(toDeclarationJson(withoutRetention(a)), toDeclarationJson(withoutRetention(b)));

/** The name sorts after `VERSION.json`, so that one stays the newest. */
function freeName(folder: string, version: string, taken: readonly Release[]): string {
  for (let count = 1; ; count++) {
    const file = path.join(folder, `${version}.replaced-${count}.json`);
    if (!taken.some((release) => release.file === file)) return file;
  }
}

/**
 * What the folder is to hold once `added` has joined what is `stored`. A version that is declared anew may have been
 * released as it was, so its earlier declaration moves to another file. `moved` has those, which must be written first.
 */
export function withAdded(
  folder: string,
  stored: readonly Release[],
  added: readonly Release[],
): { releases: Release[]; moved: Release[] } {
  let releases = [...stored];
  const moved: Release[] = [];
  const isStored = (given: Release): boolean => stored.some(({ file }) => path.relative(file, given.file) === '');
  for (const given of added.filter((each) => !isStored(each)).toReversed()) {
    const release = { ...given, file: path.join(folder, `${given.version}.json`) };
    const earlier = releases.find(({ file }) => file === release.file);
    releases = [release, ...releases.filter((each) => each !== earlier)];
    if (!earlier || releases.some((each) => admitAlike(each, earlier))) continue;
    const kept = earlier.version === release.version ? withoutRetention(earlier) : earlier;
    const copy = { ...kept, file: freeName(folder, earlier.version, releases) };
    releases.push(copy);
    moved.push(copy);
  }
  return { releases, moved };
}
