import { minorOf } from '../../declaration/summary/context.js';

/** A version's numbers, and the parts of its pre-release tag. */
function partsOf(version: string): { numbers: string[]; tag: string[] } {
  const [, numbers = '', tag = ''] = /^v?([\d.]*)-?([^+]*)/.exec(version) ?? [];
  return { numbers: numbers.split('.'), tag: tag ? tag.split('.') : [] };
}

export const isPrerelease = (version: string): boolean => partsOf(version).tag.length > 0;

/** True for the likes of `1.5.2` and a summary's `1.5`. */
export const mayBeSame = (a: string, b: string): boolean =>
  (a.startsWith(`${b}.`) || b.startsWith(`${a}.`)) && !isPrerelease(a) && !isPrerelease(b);

/** Text in which `rc10` comes after `rc2`. */
const sortable = (part: string): string => part.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, '0'));

function compareParts(a: readonly string[], b: readonly string[], missing: string): number {
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const [ofA, ofB] = [sortable(a[at] ?? missing), sortable(b[at] ?? missing)];
    if (ofA !== ofB) return ofA < ofB ? -1 : 1;
  }
  return 0;
}

/** Older first, as in semantic versioning. A summary's `1.5` comes just before `1.5.0`. */
export function compareVersions(a: string, b: string): number {
  const [ofA, ofB] = [partsOf(a), partsOf(b)];
  return (
    compareParts(ofA.numbers, ofB.numbers, '0') ||
    Number(isPrerelease(b)) - Number(isPrerelease(a)) ||
    compareParts(ofA.tag, ofB.tag, '') ||
    a.length - b.length ||
    (a < b ? -1 : 1)
  );
}

/** True if a release is among those that were `seen`, or is older than all of them. A higher number alone may be a fork's. */
export function hasAppeared(version: string, seen: readonly string[]): boolean {
  const isSeen = seen.some((each) => each === version || mayBeSame(each, version) || each === minorOf(version));
  return isSeen || (seen.length > 0 && seen.every((each) => compareVersions(each, version) > 0));
}
