// Validates the `counts` property of an anonymous summary or `release_first_run` event, keeping only what the tool's
// telemetry schema allows.

import type { Declaration } from '../../declaration/declaration.js';
import type { OpenLabels } from '../../declaration/kinds/kind.js';
import { WHERE } from '../../declaration/spec.js';
import { NOT_COUNTED } from '../../declaration/summary/catalog.js';
import { commonest } from '../../declaration/summary/frames.js';
import { countsKey, splitsOf } from '../../declaration/summary/keys.js';
import { layoutOf, MAX_COUNT } from '../../declaration/summary/layout.js';
import { asCount, isObject, type JsonObject } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import type { Intake } from '../intake.js';

/** The allowed values of each field, by field name. */
type Labels = ReadonlyMap<string, ReadonlySet<string>>;

/** The fields and values that one release's telemetry schema allows for an event in a summary. */
interface Countable {
  readonly event: string;
  readonly labels: Labels;
  readonly openLabels: ReadonlyMap<string, OpenLabels>;
  readonly hasFrames: boolean;
}

/** Maps each allowed key of a summary's `counts` (`EVENT` or `EVENT:VALUE`) to what each release allows under it. */
type Keys = ReadonlyMap<string, readonly Countable[]>;

/** The validated counts under one key of a summary: a total, and a count for each value of each field. */
interface Entry {
  total?: number;
  readonly fields: Map<string, Map<string, number>>;
}

const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

/** Returns every key that a summary's `counts` may have under the telemetry schema of any release. */
export function keysOf(declarations: readonly Declaration[]): Keys {
  const keys = new Map<string, Countable[]>();
  for (const spec of declarations.flatMap(({ catalog }) => [...catalog.values()].filter(({ counted }) => counted))) {
    const { splits, labels, openLabels, hasFrames } = layoutOf(spec);
    const sets = new Map(labels.map(([field, all]) => [field, new Set(all)]));
    const countable = { event: spec.name, labels: sets, openLabels, hasFrames };
    // The `null` adds the plain event name as a key. A user who opted out of the field that splits the event sends that
    // key.
    for (const split of [null, ...splits]) ensure(keys, countsKey(spec.name, split), () => []).push(countable);
  }
  return keys;
}

/**
 * Returns the fallback key `EVENT:other` for a summary's unknown key `EVENT:VALUE`, if the tool's telemetry schema
 * allows the fallback.
 */
function otherKey(key: string, keys: Keys): string | undefined {
  return splitsOf(key)
    .map(([event]) => countsKey(event, 'other'))
    .findLast((other) => keys.has(other));
}

/**
 * Returns the most frequent values of a field that has no fixed list, such as a version, up to the number that a
 * summary may hold. `other` is always included.
 */
function commonestLabels(given: unknown, keys: Keys, event: string, field: string, open: OpenLabels): Set<string> {
  const counted: [string, number][] = [];
  for (const [key, entry] of entriesOf(given)) {
    if (!keys.get(key)?.some((countable) => countable.event === event)) continue;
    for (const [label, count] of entriesOf(isObject(entry) && isObject(entry.fields) && entry.fields[field])) {
      if (label !== 'other' && open.pattern.test(label)) counted.push([label, asCount(count)]);
    }
  }
  return new Set([...commonest(counted, open.max), 'other']);
}

/**
 * Returns the part of a summary's untrusted counts that the tool's telemetry schemas allow, and records in `counts` how
 * much was removed or changed. `frames` holds the stack frames that passed the personal-data scanner.
 */
export function checkedCounts(
  given: unknown,
  keys: Keys,
  frames: ReadonlySet<string>,
  isNoisy: boolean,
  counts: Intake,
): JsonObject {
  const max = isNoisy ? 1 : MAX_COUNT;
  /**
   * Returns the fallback name for an undeclared key or value, or `undefined` to drop it. A summary with
   * randomized-response noise gets no fallback, because merging its random bits would bias `other`.
   */
  function insteadOfUnknown(other: string | undefined): string | undefined {
    counts[other && !isNoisy ? 'changedValues' : 'removedFields']++;
    return isNoisy ? undefined : other;
  }
  function sum(before: number | undefined, count: unknown): number | undefined {
    if (Number.isInteger(count) && Number(count) > 0 && Number(count) <= max)
      return Math.min(max, (before ?? 0) + Number(count));
    if (count !== undefined) counts.removedFields++;
    return before;
  }

  const openSets = new Map<string, ReadonlySet<string>>();
  function labelsOf(
    { event, labels, openLabels, hasFrames }: Countable,
    field: string,
  ): ReadonlySet<string> | undefined {
    if (hasFrames && field === WHERE) return frames;
    const open = openLabels.get(field);
    if (!open) return labels.get(field);
    return ensure(openSets, `${event} ${field}`, () => commonestLabels(given, keys, event, field, open));
  }

  const entries = new Map<string, Entry>();
  for (const [givenKey, givenEntry] of entriesOf(given)) {
    const key = keys.has(givenKey) ? givenKey : insteadOfUnknown(otherKey(givenKey, keys));
    if (key === undefined || !isObject(givenEntry)) continue;
    const entry = ensure(entries, key, (): Entry => ({ fields: new Map() }));
    entry.total = sum(entry.total, givenEntry.total);
    for (const [field, cells] of entriesOf(givenEntry.fields)) {
      const sets = (keys.get(key) ?? []).flatMap((countable) => labelsOf(countable, field) ?? []);
      const isKnown = (label: string): boolean => sets.some((labels) => labels.has(label));
      // Older askfirst versions still send the `NOT_COUNTED` fields. Dropping those is not reported, because it does
      // not mean that the receiver's copy of the telemetry schema is out of date.
      if (sets.length === 0 && !NOT_COUNTED.includes(field)) counts.removedFields++;
      for (const [givenLabel, count] of sets.length > 0 ? entriesOf(cells) : []) {
        const label = isKnown(givenLabel) ? givenLabel : insteadOfUnknown(isKnown('other') ? 'other' : undefined);
        const total = label && sum(entry.fields.get(field)?.get(label), count);
        if (label && total) ensure(entry.fields, field, () => new Map()).set(label, total);
      }
    }
  }
  const plain = ({ total, fields }: Entry): JsonObject => ({
    ...(total && { total }),
    fields: Object.fromEntries([...fields].map(([name, cells]) => [name, Object.fromEntries(cells)])),
  });
  return Object.fromEntries([...entries].map(([key, entry]) => [key, plain(entry)]));
}
