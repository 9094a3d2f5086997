// How counts become a summary. Pure: the date and the randomness are handed in.
import type { Scope } from '../consent/scope.js';
import type { Catalog } from '../events/catalog.js';
import { countedIn, countsKey, type Layout, layoutOf, MAX_COUNT } from '../events/counted.js';
import type { AnonymousOptions } from '../events/declaration.js';
import { labelsFor } from '../events/field.js';
import type { EventSpec } from '../events/spec.js';
import { asCount, type JsonObject, own } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { type Cell, cellsIn, keyOf, type Span, type Totals } from '../store/counts.js';

type Every = NonNullable<AnonymousOptions['every']>;

/** Each age holds until this many days after the first period began. */
const AGES = { first_week: 7, first_month: 31, half_year: 183 };

/** The cells that one event adds to. Each field stands alone, so no combination of values is kept. */
export function cellsOf({ name, fields, by }: EventSpec, properties: JsonObject): Cell[] {
  const labels = Object.entries(fields).map(([field, shape]) => {
    const sent = own(properties, field);
    return [field, sent === undefined ? [] : labelsFor(shape, sent)] as const;
  });
  const split = labels.find(([field]) => field === by)?.[1][0] ?? null;
  const others = labels.filter(([field]) => field !== by);
  return [[name, split], ...others.flatMap(([field, all]) => all.map((label): Cell => [name, split, field, label]))];
}

/** The UTC day or ISO week that holds `time`. */
export function periodAt(time: number, every: Every): Span {
  const length = every === 'day' ? DAY_MS : 7 * DAY_MS;
  // Time began on a Thursday, and weeks begin on Mondays.
  const start = Math.floor((time + 3 * DAY_MS) / length) * length - 3 * DAY_MS;
  return [start, start + length];
}

/** The period at `time`, or if that has had its summary, as after the clock was set back, the next that has not. */
export function openPeriodAt(time: number, every: Every, summarised: readonly Span[]): Span {
  const [start, end] = periodAt(time, every);
  return summarised.some(([from, to]) => from < end && to > start)
    ? openPeriodAt(end, every, summarised)
    : [start, end];
}

/** Rounds to one of the two neighbouring powers of two, with chances that leave the expected value as it is. */
export function roundAtRandom(count: number, random: () => number): number {
  if (count < 1 || count >= MAX_COUNT) return count < 1 ? 0 : MAX_COUNT;
  const lower = 2 ** (31 - Math.clz32(count));
  return random() < count / lower - 1 ? 2 * lower : lower;
}

/** Randomised response: 1 for used and 0 for not, and the opposite with probability 1 / (1 + e^epsilon). */
export function flipAtRandom(count: number, epsilon: number, random: () => number): number {
  const flipped = random() < 1 / (1 + Math.exp(epsilon));
  return count > 0 === flipped ? 0 : 1;
}

/**
 * Counts, which another version of the host may have made, in the cells of this one. What was counted by a value
 * that this one lacks joins the rest of its event. An event that it does not declare, or may not send, is left out.
 */
export function regrouped(catalog: Catalog, agreed: Scope, counts: Totals['counts']): Totals['counts'] {
  const splitsOf = new Map<string, Layout['splits']>();
  for (const spec of countedIn(catalog)) {
    const permitted = own(agreed, spec.name);
    if (permitted) splitsOf.set(spec.name, layoutOf(spec, (field) => Object.hasOwn(permitted, field)).splits);
  }
  const result: Record<string, number> = {};
  for (const [[event, split, ...rest], count] of cellsIn(counts)) {
    const place = [split, null, 'other'].find((candidate) => splitsOf.get(event)?.includes(candidate));
    if (place === undefined) continue;
    const key = keyOf([event, place, ...rest]);
    result[key] = (result[key] ?? 0) + count;
  }
  return result;
}

/** A summary's `counts`: every cell that is declared and agreed to, in the declared order, through `blur`. */
export function countsOf(
  catalog: Catalog,
  agreed: Scope,
  counts: Totals['counts'],
  blur: (count: number, cell: Cell) => number,
): JsonObject {
  const read = (cell: Cell): number => blur(asCount(counts[keyOf(cell)]), cell);
  const entries = countedIn(catalog).flatMap((spec) => {
    const permitted = own(agreed, spec.name);
    if (!permitted) return [];
    const { splits, labels } = layoutOf(spec, (field) => Object.hasOwn(permitted, field));
    return splits.flatMap((split) => {
      const total = read([spec.name, split]);
      const fields = labels.flatMap(([field, all]) => {
        const used = all
          .map((label) => [label, read([spec.name, split, field, label])] as const)
          .filter(([, count]) => count > 0);
        return used.length > 0 ? [[field, Object.fromEntries(used)] as const] : [];
      });
      if (total === 0 && fields.length === 0) return [];
      return [
        [countsKey(spec.name, split), { ...(total > 0 && { total }), fields: Object.fromEntries(fields) }] as const,
      ];
    });
  });
  return Object.fromEntries(entries);
}

/** All that a summary says besides its counts, the system and `epsilon`. */
export function contextOf({ firstUse, summarised }: Totals, [start]: Span, every: Every, version: string): JsonObject {
  const monthOf = (time: number): string => new Date(time).toISOString().slice(0, 7);
  const days = (start - periodAt(firstUse, every)[0]) / DAY_MS;
  return {
    period: every,
    install_age: Object.entries(AGES).find(([, limit]) => days < limit)?.[0] ?? 'older',
    first_in_month: !summarised.some(([from]) => monthOf(from) === monthOf(start)),
    app_version: /^v?(\d+(\.\d+)?)/.exec(version)?.[1] ?? 'other',
  };
}
