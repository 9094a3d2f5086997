import type { Declaration } from '../declaration/declaration.js';
import { compareVersions } from '../report/figures/versions.js';

/** Sorts telemetry schemas by release, newest first. Throws a `TypeError` if they belong to different tools. */
export function releasesOf<Each extends Declaration>(declarations: readonly Each[]): Each[] {
  const names = [...new Set(declarations.map(({ name }) => name))];
  if (names.length > 1) throw new TypeError(`A receiver serves one tool, and these are several: ${names.join(', ')}.`);
  return declarations.toSorted((a, b) => compareVersions(b.version, a.version));
}
