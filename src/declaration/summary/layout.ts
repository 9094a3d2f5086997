// Where an event's counts stand in a summary.
import { kindOf } from '../kinds/index.js';
import type { OpenLabels } from '../kinds/kind.js';
import { type EventSpec, isWhere, WHERE } from '../spec.js';

/** A count is sent as at most this, which has seven digits. */
export const MAX_COUNT: number = 2 ** 23;

/** The most that a summary's `counts` may take: the scanner's limit, less room for all else. */
export const MAX_COUNTS_BYTES: number = 65_536 - 1024;

/** The field by which each ready-made event is counted, unless the host names another. Every such event has it. */
export const COUNTED_BY: ReadonlyMap<string, string> = new Map([
  ['command_executed', 'command'],
  ['command_failed', 'command'],
  ['task_executed', 'task_type'],
]);

/** How an event appears in a summary: once for each of `splits`, with these labels for each field. */
export interface Layout {
  /** The values of its `by` field. Null is for the captures that have none. */
  readonly splits: readonly (string | null)[];
  readonly labels: readonly (readonly [field: string, labels: readonly string[]])[];
  /** The fields whose labels nobody declared, such as versions. Their list in `labels` is empty. */
  readonly openLabels: ReadonlyMap<string, OpenLabels>;
  /** True if it also counts frames, under `where`. */
  readonly hasFrames: boolean;
}

/** The layout of an event. With `permitted`, only the fields that are keys of that are counted. */
export function layoutOf(spec: EventSpec, permitted: object = spec.fields): Layout {
  const labels: [string, readonly string[]][] = [];
  const openLabels = new Map<string, OpenLabels>();
  let splits: Layout['splits'] = [null];
  for (const [name, field] of Object.entries(spec.fields)) {
    if (!Object.hasOwn(permitted, name) || isWhere(spec, name)) continue;
    const kind = kindOf(field);
    const all = kind.labels?.(field) ?? [];
    if (kind.openLabels) openLabels.set(name, kind.openLabels);
    const isAlwaysGiven = spec.source === 'measurement' && name === COUNTED_BY.get(spec.name);
    if (name !== spec.by) labels.push([name, all]);
    else splits = isAlwaysGiven ? all : [null, ...all];
  }
  return { splits, labels, openLabels, hasFrames: spec.hasWhere === true && Object.hasOwn(permitted, WHERE) };
}
