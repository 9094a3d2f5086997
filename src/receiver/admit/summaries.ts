// Summaries, reduced to what a declaration could have sent. Only their frames need scanning.

import { isCleanFrame } from '../../anonymous/scan.js';
import type { Declaration } from '../../declaration/declaration.js';
import { field } from '../../declaration/kinds/index.js';
import { WHERE } from '../../declaration/spec.js';
import { AGE_NAMES, minorOf } from '../../declaration/summary/context.js';
import { commonestFrames, framesIn } from '../../declaration/summary/frames.js';
import { countsKey, splitsOf } from '../../declaration/summary/keys.js';
import { layoutOf, MAX_COUNT } from '../../declaration/summary/layout.js';
import { isObject, type JsonObject } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import { createEventScanner, NO_MACHINE } from '../../scan/event.js';
import type { Intake } from '../intake.js';
import { CONTEXT, oneOf, versionCheck } from './context.js';
import type { Admit } from './events.js';
import { type Check, checkOf } from './fields.js';
import { checkedProperties } from './properties.js';

/** The labels of each field. */
type Labels = ReadonlyMap<string, ReadonlySet<string>>;

/** What one release can count under a key. */
interface Countable {
  readonly labels: Labels;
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

function keysOf(declarations: readonly Declaration[]): Keys {
  const keys = new Map<string, Countable[]>();
  for (const spec of declarations.flatMap(({ catalog }) => [...catalog.values()].filter(({ counted }) => counted))) {
    const { splits, labels, hasFrames } = layoutOf(spec);
    const countable = { labels: new Map(labels.map(([field, all]) => [field, new Set(all)])), hasFrames };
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

function checkedCounts(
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

  const entries = new Map<string, Entry>();
  for (const [givenKey, givenEntry] of entriesOf(given)) {
    const key = keys.has(givenKey) ? givenKey : insteadOfUnknown(otherKey(givenKey, keys));
    if (key === undefined || !isObject(givenEntry)) continue;
    const entry = ensure(entries, key, (): Entry => ({ fields: new Map() }));
    entry.total = sum(entry.total, givenEntry.total);
    for (const [field, cells] of entriesOf(givenEntry.fields)) {
      const sets = (keys.get(key) ?? []).flatMap(({ labels, hasFrames }) =>
        hasFrames && field === WHERE ? frames : (labels.get(field) ?? []),
      );
      const isKnown = (label: string): boolean => sets.some((labels) => labels.has(label));
      if (sets.length === 0) counts.removedFields++;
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

/** Admits the summaries of declarations that have the same `epsilon`. */
function admitOf(declarations: readonly Declaration[], epsilon: number | undefined): Admit {
  const modes = declarations.map(({ options }) => options.anonymous ?? {});
  const context = modes.flatMap((mode) => mode.context ?? []);
  const keys = keysOf(declarations);
  const hasFrames = declarations.some(({ options }) => options.failures?.stack);
  const scan = createEventScanner(NO_MACHINE);
  const checkVersion = versionCheck(declarations.map(({ version }) => version));
  const asGiven: Check = (value) => value as never;
  const checks = new Map<string, Check>([
    ['period', asGiven],
    ['epsilon', asGiven],
    ['install_age', oneOf(AGE_NAMES)],
    ['first_in_month', checkOf(field.boolean())],
    ['app_version', context.includes('patch') ? checkVersion : (value) => minorOf(`${checkVersion(value)}`)],
    ['os', CONTEXT.os],
  ]);
  if (context.includes('arch')) checks.set('arch', CONTEXT.arch);
  if (context.includes('runtime')) checks.set('runtime', CONTEXT.runtime).set('runtime_major', CONTEXT.runtime_major);
  // A week that an earlier version opened is never cut short.
  const periods: unknown[] = ['week', ...modes.flatMap(({ every }) => every ?? [])];

  return ({ counts: given, ...rest }, counts) => {
    if (!periods.includes(rest.period) || !isObject(given)) return 'unknownEvents';
    const frames = hasFrames ? commonestFrames(framesIn(given)).filter((frame) => isCleanFrame(scan, frame)) : [];
    return {
      ...checkedProperties(rest, checks, counts),
      counts: checkedCounts(given, keys, new Set(frames), epsilon !== undefined, counts),
    };
  };
}

/** The function that admits summaries, if any declaration is anonymous. */
export function summaryAdmission(declarations: readonly Declaration[]): Admit | undefined {
  const byEpsilon = new Map<number | undefined, Declaration[]>();
  for (const declaration of declarations) {
    const { anonymous } = declaration.options;
    if (anonymous) ensure(byEpsilon, anonymous.epsilon, () => []).push(declaration);
  }
  if (byEpsilon.size === 0) return undefined;
  const admits = new Map<unknown, Admit>([...byEpsilon].map(([epsilon, alike]) => [epsilon, admitOf(alike, epsilon)]));
  return (given, counts) => admits.get(given.epsilon)?.(given, counts) ?? 'unknownEvents';
}
