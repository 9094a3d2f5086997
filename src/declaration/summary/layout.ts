// Describes which counters an event can have in an anonymous summary.
import { kindOf } from '../kinds/index.js';
import type { OpenLabels } from '../kinds/kind.js';
import { type EventSpec, isWhere, WHERE } from '../spec.js';

/** The cap on any count in a summary: the largest power of two with seven digits. */
export const MAX_COUNT: number = 2 ** 23;

/** The size limit of a summary's `counts`: the scanner's 64 KiB limit for an event, less 1 KiB for other properties. */
export const MAX_COUNTS_BYTES: number = 65_536 - 1024;

/** The field by which a summary groups each built-in event's counts by default. That field always has a value. */
export const COUNTED_BY: ReadonlyMap<string, string> = new Map([
  ['command_executed', 'command'],
  ['command_failed', 'command'],
  ['task_executed', 'task_type'],
]);

/**
 * The counters that an event can have in a summary: for each group, such as each command, a total and a count for each
 * field value.
 */
export interface Layout {
  /**
   * The possible values of the field by which the event's counts are grouped. Null stands for events without that
   * field.
   */
  readonly splits: readonly (string | null)[];
  readonly labels: readonly (readonly [field: string, labels: readonly string[]])[];
  /**
   * The fields whose values cannot be declared in advance, such as versions, each with the limits on what a summary
   * counts.
   */
  readonly openLabels: ReadonlyMap<string, OpenLabels>;
  /** True if the summary also counts this event's stack frames, under the field `where`. */
  readonly hasFrames: boolean;
}

/** Returns the counters that an event can have in a summary. Only fields that are keys of `permitted` are included. */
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
