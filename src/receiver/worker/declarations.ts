// Maintains a Cloudflare Worker's `declarations` folder, which holds each release's telemetry schema. The Worker keeps
// accepting what a schema allowed until the maintainer deletes its file.

import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Declaration } from '../../declaration/declaration.js';
import { toDeclarationJson } from '../../declaration/json.js';
import { declarationFilesAt, isJsonFile } from '../../maintainer/declaration.js';
import { attempt } from '../../platform/attempt.js';

type Release = Declaration & { readonly file: string };

/** Returns true if a file is missing or empty. A failed write can leave an empty one. */
export const isVacant = (file: string): boolean => !attempt(() => fs.statSync(file).size);

/** Lists the non-empty JSON files in a folder of telemetry schemas. */
export function declarationFilesIn(folder: string): string[] {
  return (attempt(() => declarationFilesAt(folder)) ?? []).filter((file) => isJsonFile(file) && !isVacant(file));
}

/**
 * Removes `retentionDays` from a superseded telemetry schema. The shortest retention of all stored schemas applies, so
 * a value that was too short could otherwise never be corrected.
 */
function withoutRetention(release: Release): Release {
  return { ...release, options: { ...release.options, retentionDays: undefined } };
}

const admitAlike = (a: Release, b: Release): boolean =>
  isDeepStrictEqual(toDeclarationJson(withoutRetention(a)), toDeclarationJson(withoutRetention(b)));

/**
 * Returns an unused path for a superseded telemetry schema. The name sorts after `VERSION.json`, so the current schema
 * keeps priority.
 */
function freeName(folder: string, version: string, taken: readonly Release[]): string {
  for (let count = 1; ; count++) {
    const file = path.join(folder, `${version}.replaced-${count}.json`);
    if (!taken.some((release) => release.file === file)) return file;
  }
}

/**
 * Merges `added` telemetry schemas into the `stored` ones. If a version's schema has changed, the earlier one moves to
 * another file, because it may already have shipped. `moved` lists those files, which must be written first.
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
