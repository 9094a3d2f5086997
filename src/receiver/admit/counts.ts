// The `counts` of a summary or a first run, reduced to what a declaration could have sent.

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

/** The labels of each field. */
type Labels = ReadonlyMap<string, ReadonlySet<string>>;

/** What one release can count under a key. */
interface Countable {
  readonly event: string;
  readonly labels: Labels;
  readonly openLabels: ReadonlyMap<string, OpenLabels>;
  readonly hasFrames: boolean;
}

/** Every key that `counts` can have. */
type Keys = ReadonlyMap<string, readonly Countable[]>;

/** The counts under one key. */
interface Entry {
  total?: number;
  readonly fields: Map<string, Map<string, number>>;
}

const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

/** The keys under which any of the declarations counts something. */
export function keysOf(declarations: readonly Declaration[]): Keys {
  const keys = new Map<string, Countable[]>();
  for (const spec of declarations.flatMap(({ catalog }) => [...catalog.values()].filter(({ counted }) => counted))) {
    const { splits, labels, openLabels, hasFrames } = layoutOf(spec);
    const sets = new Map(labels.map(([field, all]) => [field, new Set(all)]));
    const countable = { event: spec.name, labels: sets, openLabels, hasFrames };
    // A user who has left out the field that an event is counted by sends it under its plain name.
    for (const split of [null, ...splits]) ensure(keys, countsKey(spec.name, split), () => []).push(countable);
  }
  return keys;
}

/** The key for the value `other` of the event that `key` begins with. */
function otherKey(key: string, keys: Keys): string | undefined {
  return splitsOf(key)
    .map(([event]) => countsKey(event, 'other'))
    .findLast((other) => keys.has(other));
}

/** The commonest labels of an open field, such as versions, in all entries of an event: as many as a summary may hold. */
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

/** What may be kept of the `given` counts. `frames` are those of them that passed the scanner. */
export function checkedCounts(
  given: unknown,
  keys: Keys,
  frames: ReadonlySet<string>,
  isNoisy: boolean,
  counts: Intake,
): JsonObject {
  const max = isNoisy ? 1 : MAX_COUNT;
  /** What an unknown name is counted under. A noisy bit of an unknown cell would only falsify `other`. */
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
      // Earlier versions of askfirst send the fields that are no longer counted, which is no sign of a stale declaration.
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
