// The frames in a summary. Nobody declared them, so they are few, and scanned.
import { isObject } from '../../platform/json.js';
import { isFrame } from '../kinds/stack.js';
import { WHERE } from '../spec.js';

/** How many different frames one summary may hold. */
export const MAX_FRAMES = 8;

/** The `max` labels with the highest counts. The counts of a label that recurs are added. */
export function commonest(counted: Iterable<readonly [label: string, count: number]>, max: number): string[] {
  const sums = new Map<string, number>();
  for (const [label, count] of counted) sums.set(label, (sums.get(label) ?? 0) + count);
  const commonestFirst = [...sums].sort(([, a], [, b]) => b - a);
  return commonestFirst.slice(0, max).map(([label]) => label);
}

/** Of frames with counts, among which one may recur, those that a summary may hold. */
export function commonestFrames(counted: Iterable<readonly [frame: string, count: number]>): string[] {
  return commonest(counted, MAX_FRAMES);
}

/** The frames in the `counts` of a summary, which anyone may have made. */
export function framesIn(counts: unknown): [frame: string, count: number][] {
  return Object.entries(isObject(counts) ? counts : {}).flatMap(([key, entry]) => {
    const labels = key.startsWith('command_failed') && isObject(entry) && isObject(entry.fields) && entry.fields[WHERE];
    const frames = Object.entries(isObject(labels) ? labels : {}).filter(([label]) => isFrame(label));
    return frames.map(([frame, count]): [string, number] => [frame, Number(count) || 0]);
  });
}
