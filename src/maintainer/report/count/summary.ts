// Checks a received `usage_summary`, and lists its counts.
import { isObject, parseObject } from '../../../platform/json.js';
import type { Declared } from '../declared.js';
import { isName, mayShow, RARE, SPLIT_BY } from './labels.js';

const MAX_COUNT = 2 ** 23;

/** The counts under one key of a summary. */
export interface Counted {
  readonly event: string;
  readonly part: string | undefined;
  readonly total: number;
  readonly values: readonly { field: string; value: string; count: number }[];
}

/** A summary whose numbers are all possible. */
export interface Summary {
  readonly period: 'day' | 'week';
  readonly epsilon: number | undefined;
  readonly counts: readonly Counted[];
}

/** A number, also where an export made a string of it. */
export function numberIn(value: unknown): number {
  return typeof value === 'number' ? value : typeof value === 'string' ? Number(value) : Number.NaN;
}

const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

/** Names may hold a colon too, so a key is split only after a name that is known. */
function split(key: string, declared: Declared | undefined): Pick<Counted, 'event' | 'part'> | undefined {
  const isKnown = (name: string): boolean => SPLIT_BY.has(name) || declared?.catalog.has(name) === true;
  if (isKnown(key)) return { event: key, part: undefined };
  for (let at = key.lastIndexOf(':', 80); at > 0; at = key.lastIndexOf(':', at - 1)) {
    if (isKnown(key.slice(0, at))) return { event: key.slice(0, at), part: key.slice(at + 1) };
  }
  const [name = ''] = key.split(':', 1);
  if (!isName(name)) return undefined;
  return { event: mayShow(key, 'label') ? key : `${name}:${RARE}`, part: undefined };
}

/** The summary in these properties, or `undefined` if no install could have sent it. */
export function summaryOf(properties: Record<string, unknown>, declared: Declared | undefined): Summary | undefined {
  const { period } = properties;
  const given = typeof properties.counts === 'string' ? parseObject(properties.counts) : (properties.counts ?? {});
  const epsilon = (properties.epsilon ?? undefined) === undefined ? undefined : numberIn(properties.epsilon);
  if ((period !== 'day' && period !== 'week') || !isObject(given)) return undefined;
  if (epsilon !== undefined && !(epsilon > 0)) return undefined;
  const isPossible = (count: number): boolean =>
    Number.isInteger(count) && count >= 0 && count <= (epsilon ? 1 : MAX_COUNT);
  const counts: Counted[] = [];
  for (const [key, entry] of Object.entries(given)) {
    if (!isObject(entry)) return undefined;
    const total = numberIn(entry.total ?? 0);
    const values = [];
    for (const [field, cells] of entriesOf(entry.fields)) {
      for (const [value, count] of entriesOf(cells)) values.push({ field, value, count: numberIn(count) });
    }
    if (!isPossible(total) || !values.every(({ count }) => isPossible(count))) return undefined;
    const name = split(key, declared);
    if (name) counts.push({ event: name.event, part: name.part, total, values });
  }
  return { period, epsilon, counts };
}
