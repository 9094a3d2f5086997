// Decides which events and fields a summary counts. In anonymous mode this runs at every start of the tool.

import { own } from '../../platform/json.js';
import { catalogOf } from '../catalog.js';
import { check } from '../check.js';
import { kindOf } from '../kinds/index.js';
import { kindName } from '../limits.js';
import type { CheckedOptions } from '../options.js';
import { type Catalog, type EventSpec, isSummary, isWhere } from '../spec.js';
import { countsKey } from './keys.js';
import { COUNTED_BY, layoutOf, MAX_COUNTS_BYTES } from './layout.js';

/**
 * The fields of a run that summaries omit, unless differential privacy (`epsilon`) protects them. They are of little
 * use, and help to fingerprint an install.
 */
export const NOT_COUNTED: readonly string[] = ['arg_count', 'task_count'];

/**
 * The built-in fields of a run that are dropped first if a summary with differential privacy noise could get too large.
 */
const MINOR_RUN_FIELDS = ['error_causes', 'task_types', 'task_count', 'arg_count', 'agent'];
const DROP_STEPS = [[], MINOR_RUN_FIELDS, [...MINOR_RUN_FIELDS, 'flags']];

/**
 * Returns an event's definition as anonymous summaries count it: unsampled, without generated fields such as `run_id`,
 * and for a run's events without the fields named in `givenUp`.
 */
function asCounted(spec: EventSpec, { events }: CheckedOptions, givenUp: readonly string[]): EventSpec {
  const isReadyMade = spec.source === 'measurement';
  const isRun = isReadyMade && spec.name.startsWith('command_');
  const fields: Record<string, EventSpec['fields'][string]> = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    if (kindOf(field).make && !(isRun && givenUp.includes(name))) fields[name] = field;
  }
  const by = own(events, spec.name)?.by ?? (isReadyMade ? COUNTED_BY.get(spec.name) : undefined);
  return { ...spec, counted: true, sample: 1, fields, by };
}

function checkCountable(spec: EventSpec, catalog: Catalog, hasNoise: boolean): void {
  const where = `event "${spec.name}"`;
  check(!isSummary(spec.name), where, 'is built in; choose another name');
  for (const [name, field] of Object.entries(spec.fields)) {
    const { labels, openLabels } = kindOf(field);
    const open = `is of the open kind ${kindName(field)}, which anonymous mode cannot count${openLabels ? ' under epsilon' : ''}`;
    check(isWhere(spec, name) || labels?.(field) || (openLabels && !hasNoise), `${where}, field "${name}"`, open);
  }
  for (const key of spec.by === undefined ? [] : catalog.keys()) {
    const isTaken = key.startsWith(`${spec.name}:`) && layoutOf(spec).splits.includes(key.slice(spec.name.length + 1));
    check(!isTaken, where, `would be counted as "${key}", which is another event`);
  }
}

/** Returns the size in bytes of a JSON object with these keys, if each value takes `valueBytes`. */
function objectBytes(keys: readonly string[], valueBytes: number): number {
  return Buffer.byteLength(JSON.stringify(keys)) - 1 + keys.length * (valueBytes + 1);
}

/**
 * Returns the most bytes that an event can take in a summary, if differential privacy noise reports every value as
 * used.
 */
function largestSize(spec: EventSpec): number {
  const { splits, labels } = layoutOf(spec);
  let entryBytes = '{"total":1,"fields":{}}'.length;
  for (const [name, all] of labels) entryBytes += objectBytes([name], 2 + objectBytes(all, 1));
  return objectBytes(
    splits.map((split) => countsKey(spec.name, split)),
    entryBytes,
  );
}

function countedSpecs(catalog: Catalog, declared: CheckedOptions, givenUp: readonly string[]): EventSpec[] {
  return [...catalog.values()]
    .filter(({ source }) => source !== 'user')
    .map((spec) => asCounted(spec, declared, givenUp));
}

/**
 * Returns the events with as many built-in fields as fit a summary's size limit, even if differential privacy noise
 * reports every value as used. Throws if the smallest set does not fit.
 */
function specsThatFitWithNoise(catalog: Catalog, declared: CheckedOptions): EventSpec[] {
  let sizes: { name: string; size: number }[] = [];
  // To keep the summary within its size limit, first drop the flags of failed runs, unless the tool asked for them
  // explicitly.
  const lean = catalogOf({ ...declared, failures: { ...declared.failures, flags: declared.failures?.flags ?? false } });
  for (const givenUp of DROP_STEPS) {
    for (const candidate of [catalog, lean]) {
      const specs = countedSpecs(candidate, declared, givenUp);
      sizes = specs.map((spec) => ({ name: spec.name, size: largestSize(spec) }));
      if (sizes.reduce((sum, { size }) => sum + size, 0) <= MAX_COUNTS_BYTES) return specs;
    }
  }
  const { name, size } = sizes.reduce((a, b) => (b.size > a.size ? b : a));
  const fault = `could outgrow the limit of 64 KiB for a summary; event "${name}" can take ${size} bytes of it`;
  check(false, 'anonymous', `${fault}. Leave out epsilon, which lifts the limit, or declare fewer commands or values`);
}

/**
 * Returns the event definitions as anonymous summaries count them. Throws if a field cannot be counted, or if
 * differential privacy noise could make a summary exceed the size limit.
 */
export function countedCatalog(catalog: Catalog, declared: CheckedOptions): Catalog {
  const hasNoise = declared.anonymous?.epsilon !== undefined;
  const plain = countedSpecs(catalog, declared, NOT_COUNTED);
  for (const spec of plain) checkCountable(spec, catalog, hasNoise);
  const specs = hasNoise ? specsThatFitWithNoise(catalog, declared) : plain;
  return new Map([...catalog, ...specs.map((spec) => [spec.name, spec] as const)]);
}
