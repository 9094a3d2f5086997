import { minorOf } from '../../declaration/summary/context.js';
import { once } from '../../platform/attempt.js';

/** Splits a version into its numbers, without trailing `.0` parts, and its pre-release tag. */
function partsOf(version: string): { numbers: string; tag: string } {
  const [, numbers = '', tag = ''] = /^v?([\d.]*)-?([^+]*)/.exec(version) ?? [];
  return { numbers: numbers.replace(/(\.0+)+$/, ''), tag };
}

/** Returns true if a version has a pre-release tag, as `1.5.0-rc.1` does. */
export const isPrerelease = (version: string): boolean => partsOf(version).tag !== '';

/** Returns true if one version is a shortened form of the other, such as `1.5` from a summary and `1.5.2`. */
export const mayBeSame = (a: string, b: string): boolean =>
  (a.startsWith(`${b}.`) || b.startsWith(`${a}.`)) && !isPrerelease(a) && !isPrerelease(b);

/**
 * A natural-order comparator, which puts `1.10` after `1.9` and `rc10` after `rc2`. Strict semver would reject real
 * versions such as `2026.01.05`.
 */
const naturalOrder = once(() => new Intl.Collator('en', { numeric: true, sensitivity: 'base' }).compare);

/**
 * Compares versions for sorting, oldest first, as in semantic versioning. The shortened `1.5` comes just before
 * `1.5.0`.
 */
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

/**
 * Returns true if `version` has shipped: it was `seen` in the data, or is older than all that were. One higher version
 * proves nothing, because it may be a fork's.
 */
export function hasAppeared(version: string, seen: readonly string[]): boolean {
  const isSeen = seen.some((each) => each === version || mayBeSame(each, version) || each === minorOf(version));
  return isSeen || (seen.length > 0 && seen.every((each) => compareVersions(each, version) > 0));
}
