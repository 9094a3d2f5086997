import { minorOf } from '../../declaration/summary/context.js';
import { once } from '../../platform/attempt.js';

/** A version's numbers without the zeros at their end, and its pre-release tag. */
function partsOf(version: string): { numbers: string; tag: string } {
  const [, numbers = '', tag = ''] = /^v?([\d.]*)-?([^+]*)/.exec(version) ?? [];
  return { numbers: numbers.replace(/(\.0+)+$/, ''), tag };
}

export const isPrerelease = (version: string): boolean => partsOf(version).tag !== '';

/** True for the likes of `1.5.2` and a summary's `1.5`. */
export const mayBeSame = (a: string, b: string): boolean =>
  (a.startsWith(`${b}.`) || b.startsWith(`${a}.`)) && !isPrerelease(a) && !isPrerelease(b);

/** Puts `1.10` after `1.9` and `rc10` after `rc2`. Hosts also have versions that `semver` refuses, such as `2026.01.05`. */
const naturalOrder = once(() => new Intl.Collator('en', { numeric: true, sensitivity: 'base' }).compare);

/** Older first, as in semantic versioning. A summary's `1.5` comes just before `1.5.0`. */
export function compareVersions(a: string, b: string): number {
  const [ofA, ofB] = [partsOf(a), partsOf(b)];
  return (
    naturalOrder()(ofA.numbers, ofB.numbers) ||
    Number(isPrerelease(b)) - Number(isPrerelease(a)) ||
    naturalOrder()(ofA.tag, ofB.tag) ||
    a.length - b.length ||
    Number(a > b) - Number(a < b)
  );
}

/** True if a release is among those that were `seen`, or is older than all of them. A higher number alone may be a fork's. */
export function hasAppeared(version: string, seen: readonly string[]): boolean {
  const isSeen = seen.some((each) => each === version || mayBeSame(each, version) || each === minorOf(version));
  return isSeen || (seen.length > 0 && seen.every((each) => compareVersions(each, version) > 0));
}
