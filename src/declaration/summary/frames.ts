// Limits the stack frames in a summary. Frames cannot be declared in advance, so only a few are kept.
import { isObject } from '../../platform/json.js';
import { isFrame } from '../kinds/stack.js';
import { WHERE } from '../spec.js';

/** The maximum number of distinct stack frames in one summary. */
export const MAX_FRAMES = 8;

/** Returns the `max` most frequent strings of a list of `[string, count]` pairs, after adding up repeated strings. */
export function commonest(counted: Iterable<readonly [label: string, count: number]>, max: number): string[] {
  const sums = new Map<string, number>();
  for (const [label, count] of counted) sums.set(label, (sums.get(label) ?? 0) + count);
  const commonestFirst = [...sums].sort(([, a], [, b]) => b - a);
  return commonestFirst.slice(0, max).map(([label]) => label);
}

/** Returns the `MAX_FRAMES` most frequent stack frames, which are the ones that a summary may hold. */
export function commonestFrames(counted: Iterable<readonly [frame: string, count: number]>): string[] {
  return commonest(counted, MAX_FRAMES);
}

/** Extracts the well-formed stack frames and their counts from a summary's `counts`, which may be untrusted input. */
export function framesIn(counts: unknown): [frame: string, count: number][] {
  return Object.entries(isObject(counts) ? counts : {}).flatMap(([key, entry]) => {
    const labels = key.startsWith('command_failed') && isObject(entry) && isObject(entry.fields) && entry.fields[WHERE];
    const frames = Object.entries(isObject(labels) ? labels : {}).filter(([label]) => isFrame(label));
    return frames.map(([frame, count]): [string, number] => [frame, Number(count) || 0]);
  });
}
