// Which events and fields a summary counts. Every run of an anonymous host checks this.

import { own } from '../../platform/json.js';
import { check } from '../check.js';
import { kindOf } from '../kinds/index.js';
import { kindName } from '../limits.js';
import type { CheckedOptions } from '../options.js';
import { type Catalog, type EventSpec, SUMMARY } from '../spec.js';
import { countsKey } from './keys.js';
import { COUNTED_BY, type Layout, layoutOf, MAX_COUNT } from './layout.js';

/** The scanner's limit, less room for all but the counts. */
const MAX_COUNTS_BYTES = 65_536 - 1024;

/** What the ready-made events give up, step by step, if a summary could not hold it for every command. */
const DETAILS = ['error_causes', 'task_types', 'task_count', 'arg_count', 'agent'];
const GIVEN_UP = [[], DETAILS, [...DETAILS, 'flags']];

/** `spec` without askfirst's own values, such as `run_id`, and the fields that are `givenUp`. */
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

function checkCountable(spec: EventSpec, { splits }: Layout, catalog: Catalog): void {
  const where = `event "${spec.name}"`;
  check(spec.name !== SUMMARY, where, 'is built in; choose another name');
  for (const [name, field] of Object.entries(spec.fields)) {
    const open = `is of the open kind ${kindName(field)}, which anonymous mode cannot count`;
    check(kindOf(field).labels?.(field), `${where}, field "${name}"`, open);
  }
  for (const split of splits) {
    const key = countsKey(spec.name, split);
    check(split === null || !catalog.has(key), where, `would be counted as "${key}", which is another event`);
  }
}

/** The bytes of an object with these keys, if each value takes `valueBytes`. */
function objectBytes(keys: readonly string[], valueBytes: number): number {
  return Buffer.byteLength(JSON.stringify(keys)) - 1 + keys.length * (valueBytes + 1);
}

/** The bytes of an event's part in a summary that has every cell, each with a count of `digits`. */
function largestSize(spec: EventSpec, { splits, labels }: Layout, digits: number): number {
  let entryBytes = '{"total":,"fields":{}}'.length + digits;
  for (const [name, all] of labels) entryBytes += objectBytes([name], 2 + objectBytes(all, digits));
  // A ready-made event that lacks the field it is counted by is left out of the sum, so that no host outgrows it by that.
  const measured =
    spec.source === 'measurement' && splits.length > 1 ? splits.filter((split) => split !== null) : splits;
  return objectBytes(
    measured.map((split) => countsKey(spec.name, split)),
    entryBytes,
  );
}

/** `catalog` as anonymous mode counts it. Throws if it cannot be counted, or a summary could outgrow the limit. */
export function countedCatalog(catalog: Catalog, declared: CheckedOptions): Catalog {
  const digits = declared.anonymous?.epsilon === undefined ? String(MAX_COUNT).length : 1;
  let largest = { name: '', size: 0 };
  for (const givenUp of GIVEN_UP) {
    const counted = new Map(catalog);
    let total = 0;
    largest = { name: '', size: 0 };
    for (const whole of catalog.values()) {
      if (whole.source === 'user') continue;
      const spec = asCounted(whole, declared, givenUp);
      const layout = layoutOf(spec);
      checkCountable(spec, layout, catalog);
      counted.set(spec.name, spec);
      const size = largestSize(spec, layout, digits);
      if (size > largest.size) largest = { name: spec.name, size };
      total += size;
    }
    if (total <= MAX_COUNTS_BYTES) return counted;
  }
  const fault = `could outgrow the limit of 64 KiB for a summary; event "${largest.name}" can take ${largest.size} bytes of it`;
  check(false, 'anonymous', fault);
}
