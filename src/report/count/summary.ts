// Validates a received `usage_summary` or `release_first_run` event, and flattens its counts.
import { RELEASE_FIRST_RUN } from '../../declaration/spec.js';
import { DETAIL_SHARE } from '../../declaration/summary/details.js';
import { countsKey, splitsOf } from '../../declaration/summary/keys.js';
import { COUNTED_BY, MAX_COUNT } from '../../declaration/summary/layout.js';
import { isObject } from '../../platform/json.js';
import type { Received } from '../read/events.js';
import { amountIn, numberIn, objectIn } from '../read/values.js';
import type { Schema } from '../schema.js';
import { isName, mayShow, RARE } from './labels.js';

/** The counts of one event in a summary. `part` is the value that the event is split by, such as the command. */
export interface Counted {
  readonly event: string;
  readonly part: string | undefined;
  readonly total: number;
  readonly values: readonly { field: string; value: string; count: number }[];
}

/** A parsed anonymous summary whose numbers are all within the valid range. */
export interface Summary {
  readonly source: 'day' | 'week' | 'first_run';
  readonly epsilon: number | undefined;
  /** The probability that a value, such as a used flag, was sent. For privacy, a summary has only a random sample. */
  readonly details: number;
  readonly counts: readonly Counted[];
}

const entriesOf = (value: unknown): [string, unknown][] => Object.entries(objectIn(value) ?? {});

/**
 * Splits a summary key `EVENT:VALUE` into its parts. Event names may contain colons too, so it splits only after a
 * known event name.
 */
function split(key: string, declared: Schema | undefined): Pick<Counted, 'event' | 'part'> | undefined {
  const isKnown = (name: string): boolean => COUNTED_BY.has(name) || declared?.catalog.has(name) === true;
  if (isKnown(key)) return { event: key, part: undefined };
  const splits = splitsOf(key);
  const [event, part] = splits.findLast(([name]) => isKnown(name)) ?? [];
  if (event) return { event, part };
  const name = splits[0]?.[0] ?? key;
  if (!isName(name)) return undefined;
  return { event: mayShow(key, 'unknown') ? key : countsKey(name, RARE), part: undefined };
}

/** Parses the summary in a received event. Returns `undefined` if no real install could have sent it. */
export function summaryOf({ event, properties }: Received, declared: Schema | undefined): Summary | undefined {
  const { period } = properties;
  const source = event === RELEASE_FIRST_RUN ? 'first_run' : period === 'day' || period === 'week' ? period : undefined;
  // Round to two decimals, so that forged input cannot create many distinct sampling probabilities.
  const details = Number(numberIn(properties.details ?? 1).toFixed(2));
  const given = objectIn(properties.counts ?? {});
  const epsilon = (properties.epsilon ?? undefined) === undefined ? undefined : numberIn(properties.epsilon);
  if (!source || !given || !(details >= DETAIL_SHARE && details <= 1)) return undefined;
  if (epsilon !== undefined && !(epsilon > 0 && source !== 'first_run')) return undefined;
  const isPossible = (count: number): boolean =>
    Number.isInteger(count) && count >= 0 && count <= (epsilon ? 1 : MAX_COUNT);
  const counts: Counted[] = [];
  for (const [key, entry] of Object.entries(given)) {
    if (!isObject(entry)) return undefined;
    const total = amountIn(entry.total ?? 0);
    const values = [];
    for (const [field, cells] of entriesOf(entry.fields)) {
      for (const [value, count] of entriesOf(cells)) values.push({ field, value, count: amountIn(count) });
    }
    if (!isPossible(total) || !values.every(({ count }) => isPossible(count))) return undefined;
    const name = split(key, declared);
    if (name) counts.push({ event: name.event, part: name.part, total, values });
  }
  return { source, epsilon, details, counts };
}
