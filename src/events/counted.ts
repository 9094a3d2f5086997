// Which events and fields a summary counts. Every run of an anonymous host checks this.
import type { Catalog } from './catalog.js';
import { check } from './check.js';
import { kindName, kindOf } from './field.js';
import { type EventSpec, SUMMARY } from './spec.js';

/** A count is sent as at most this, which has seven digits. */
export const MAX_COUNT: number = 2 ** 23;

/** The scanner's limit, less room for all but the counts. */
const MAX_COUNTS_BYTES = 65_536 - 1024;

/** What the ready-made events give up, step by step, if a summary could not hold it for every command. */
const DISPENSABLE = [[], ['error_causes', 'task_types', 'task_count', 'arg_count', 'agent'], ['flags']];

/** How an event appears in a summary: once for each of `splits`, with these labels for each field. */
export interface Layout {
  readonly splits: readonly (string | null)[];
  readonly labels: readonly (readonly [field: string, labels: readonly string[]])[];
}

/** The layout of an event. `has` tells which of its fields may be counted. */
export function layoutOf({ fields, by, source }: EventSpec, has: (field: string) => boolean = () => true): Layout {
  const all = Object.entries(fields)
    .filter(([name]) => has(name))
    .map(([name, field]) => [name, kindOf(field).labels?.(field) ?? []] as const);
  const values = all.find(([name]) => name === by)?.[1];
  // A host can omit the field, and the event is then counted under its name alone.
  const splits = values ? [...(source === 'host' ? [null] : []), ...values] : [null];
  return { splits, labels: all.filter(([name]) => name !== by) };
}

/** The key in a summary's `counts`. */
export function countsKey(event: string, split: string | null): string {
  return split === null ? event : `${event}:${split}`;
}

/** The events that are counted. Those that the user sends by hand leave as they are. */
export function countedIn(catalog: Catalog): EventSpec[] {
  return [...catalog.values()].filter((spec) => spec.source !== 'user');
}

/** The bytes of an event's part in a summary that has every cell, each with a count of `digits`. */
function largestSize(spec: EventSpec, digits: number): number {
  const sum = (sizes: number[]): number => sizes.reduce((total, size) => total + size, 0);
  const entry = (key: string, value: number): number => Buffer.byteLength(JSON.stringify(key)) + value + 2;
  const { splits, labels } = layoutOf(spec);
  const fields = sum(labels.map(([name, all]) => entry(name, 2 + sum(all.map((label) => entry(label, digits))))));
  return sum(
    splits.map((split) => entry(countsKey(spec.name, split), '{"total":,"fields":{}}'.length + digits + fields)),
  );
}

function checkCountable(spec: EventSpec, catalog: Catalog): void {
  const where = `event "${spec.name}"`;
  check(spec.name !== SUMMARY, where, 'is built in; choose another name');
  for (const [name, field] of Object.entries(spec.fields)) {
    const open = `is of the open kind ${kindName(field)}, which anonymous mode cannot count`;
    check(kindOf(field).labels?.(field), `${where}, field "${name}"`, open);
  }
  for (const split of layoutOf(spec).splits) {
    const key = countsKey(spec.name, split);
    check(split === null || !catalog.has(key), where, `would be counted as "${key}", which is another event`);
  }
}

/** `catalog` as anonymous mode counts it. Throws if it cannot be counted, or a summary could outgrow the limit. */
export function countedCatalog(catalog: Catalog, noisy: boolean): Catalog {
  const counted = new Map(catalog);
  const givenUp: string[] = [];
  let sizes: [string, number][] = [];
  for (const step of DISPENSABLE) {
    givenUp.push(...step);
    for (const spec of countedIn(catalog)) {
      const isRun = spec.source === 'measurement' && spec.name.startsWith('command_');
      const kept = Object.entries(spec.fields).filter(
        ([name, { kind }]) => kind !== 'context' && !(isRun && givenUp.includes(name)),
      );
      counted.set(spec.name, { ...spec, sample: 1, fields: Object.fromEntries(kept) });
    }
    for (const spec of countedIn(counted)) checkCountable(spec, counted);
    sizes = countedIn(counted).map((spec) => [spec.name, largestSize(spec, noisy ? 1 : String(MAX_COUNT).length)]);
    if (sizes.reduce((total, [, size]) => total + size, 0) <= MAX_COUNTS_BYTES) return counted;
  }
  const [name, size] = sizes.sort(([, a], [, b]) => b - a)[0] ?? [];
  check(
    false,
    'anonymous',
    `could outgrow the limit of 64 KiB for a summary; event "${name}" can take ${size} bytes of it`,
  );
}
