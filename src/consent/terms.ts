// What a yes is given to, and when one screen allows what another asks for. Pure.

import type { Limits } from '../declaration/kinds/kind.js';
import { cutAt } from '../declaration/kinds/list-of.js';
import { isWithin } from '../declaration/limits.js';
import type { SummaryContext } from '../declaration/options.js';
import { isObject, own } from '../platform/json.js';

/** How coarse summaries are. */
export interface Summaries {
  readonly every: 'day' | 'week';
  readonly epsilon: number | null;
}

/** What holds for every event. Null stands for what was not declared: no name, no limit, and single events. */
export interface Conditions {
  readonly collector: string | null;
  readonly retentionDays: number | null;
  readonly summaries: Summaries | null;
}

/**
 * What anonymous mode sends beyond one summary a period with the system and the minor version. Besides the context of
 * every summary, that is the runtime on a random part of them, the summaries of other releases, and first runs.
 */
export type SummaryExtra = SummaryContext | 'sampled_runtime' | 'another_release' | 'release_first_run';

/** What ties an event to others. Events can go without these, unlike the conditions. */
export interface Links {
  /** The life of the ID, or null if there is none. */
  readonly rotateDays: number | null;
  readonly trace: boolean;
  /** What anonymous mode adds about the machine and the host's releases. Absent if that is nothing. */
  readonly context?: readonly SummaryExtra[];
}

/** One event, as the user agrees to it. */
export interface EventTerms {
  readonly purpose: string;
  readonly fields: Readonly<Record<string, Limits>>;
  /** A summary counts the event apart for each value of this field. */
  readonly by?: string;
  /** How long each whole list can be today. A yes covers it at any length, so this only spares a needless question. */
  readonly wholeLists?: Readonly<Record<string, number>>;
}

/** All that one screen shows. What a host declares has this form, and so have a yes and a permit. */
export interface Terms extends Conditions, Links {
  readonly events: Readonly<Record<string, EventTerms>>;
}

/** What the user has answered since their last no. */
export interface Answers {
  /** Each screen that they said yes to, oldest first. */
  readonly yeses: readonly Terms[];
  /** The declarations that they were asked about and did not agree to in full. They are not asked again. */
  readonly asked: readonly Terms[];
  /** What they left out by name. It stays out, however it changes. */
  readonly leftOut: readonly string[];
}

/** True if two texts differ only in case, spacing and punctuation. */
export function readTheSame(a: string | null, b: string | null): boolean {
  if (a === b) return true;
  if (typeof a !== 'string' || typeof b !== 'string') return false;
  // biome-ignore lint/complexity/useRegexLiterals: V8 looks up a literal's Unicode class at every start of the host.
  const punctuation = new RegExp('[\\p{P}\\s]', 'gu');
  const words = (text: string): string => text.normalize('NFKC').toLowerCase().replace(punctuation, '');
  return words(a) === words(b);
}

/** True if `value` is within `limit`, where null is endless. */
export function isAtMost(value: number | null, limit: number | null): boolean {
  return limit === null || (value !== null && value <= limit);
}

/** True if `wanted` is no finer than `agreed`. Any summary is coarser than single events. */
export function isAsCoarse(wanted: Summaries | null, agreed: Summaries | null): boolean {
  if (agreed === null) return true;
  if (wanted === null) return false;
  return (wanted.every === 'week' || agreed.every === 'day') && isAtMost(wanted.epsilon, agreed.epsilon);
}

export function coversConditions(agreed: Conditions, wanted: Conditions): boolean {
  return (
    readTheSame(wanted.collector, agreed.collector) &&
    isAtMost(wanted.retentionDays, agreed.retentionDays) &&
    isAsCoarse(wanted.summaries, agreed.summaries)
  );
}

/** The part of a context that `isKept`, in the form that terms hold it in. */
export function contextWhere(
  context: Links['context'],
  isKept: (name: SummaryExtra) => boolean | undefined,
): Links['context'] {
  const kept = context?.filter(isKept);
  return kept?.length ? kept : undefined;
}

/** True if `links` allow this extra. The runtime on every summary covers the runtime on some. */
export function allows(links: Pick<Links, 'context'> | undefined, name: SummaryExtra): boolean {
  const { context = [] } = links ?? {};
  return context.includes(name) || (name === 'sampled_runtime' && context.includes('runtime'));
}

/** The context that `wanted` has and `agreed` lacks. */
export function contextBeyond(agreed: Links | undefined, wanted: Links): SummaryExtra[] {
  return wanted.context?.filter((name) => !allows(agreed, name)) ?? [];
}

export function coversLinks(agreed: Links, wanted: Links): boolean {
  return (
    (wanted.rotateDays ?? 0) <= (agreed.rotateDays ?? 0) &&
    (agreed.trace || !wanted.trace) &&
    contextBeyond(agreed, wanted).length === 0
  );
}

/** The event `name` with those of its fields that `agreed` covers; `undefined` if it does not cover the event. */
export function coveredEvent(agreed: Terms, name: string, wanted: EventTerms): EventTerms | undefined {
  const event = own(agreed.events, name);
  if (!event || !readTheSame(wanted.purpose, event.purpose)) return undefined;
  // A single event shows every combination of its fields anyway.
  if (wanted.by !== undefined && wanted.by !== event.by && agreed.summaries !== null) return undefined;
  const fields = Object.entries(wanted.fields).filter(([field, limits]) => isWithin(limits, own(event.fields, field)));
  return { ...wanted, fields: Object.fromEntries(fields) };
}

/** `terms` with each list cut at the `max` that `maxFor` gives it, if any. */
export function cutLists(terms: Terms, maxFor: (event: string, field: string) => number | undefined): Terms {
  const events = Object.entries(terms.events).map(([name, event]) => {
    const fields = Object.entries(event.fields).map(([field, limits]) => [field, cutAt(limits, maxFor(name, field))]);
    return [name, { ...event, fields: Object.fromEntries(fields) }];
  });
  return { ...terms, events: Object.fromEntries(events) };
}

/** How many fields an event has; below zero if there is no event. */
export function countFields(event: EventTerms | undefined): number {
  return event ? Object.keys(event.fields).length : -1;
}

/** True if `wanted` lets the maintainer learn no more than `agreed`. */
export function covers(agreed: Terms, wanted: Terms): boolean {
  const isCovered = ([name, event]: [string, EventTerms]): boolean =>
    countFields(coveredEvent(agreed, name, event)) === countFields(event);
  return (
    coversConditions(agreed, wanted) && coversLinks(agreed, wanted) && Object.entries(wanted.events).every(isCovered)
  );
}

/**
 * `screens` with one more, less those that it covers. A screen of summaries stays beside one of single events, since
 * it shows that single events have been given up once.
 */
export function addScreen(screens: readonly Terms[], added: Terms): readonly Terms[] {
  const replaces = (a: Terms, b: Terms): boolean => !a.summaries === !b.summaries && covers(a, b);
  if (screens.some((screen) => replaces(screen, added))) return screens;
  return [...screens.filter((screen) => !replaces(added, screen)), added];
}

function isTerms(value: unknown): boolean {
  if (!isObject(value) || !isObject(value.events) || typeof value.summaries !== 'object') return false;
  if (!Array.isArray(value.context ?? [])) return false;
  return Object.values(value.events).every(
    (event) => isObject(event) && isObject(event.fields) && Object.values(event.fields).every(isObject),
  );
}

/** True if a stored value has the shape of answers. */
export function areAnswers(value: unknown): boolean {
  if (!isObject(value)) return false;
  const { yeses, asked, leftOut } = value;
  if (!Array.isArray(yeses) || !Array.isArray(asked) || !Array.isArray(leftOut)) return false;
  return yeses.length > 0 && yeses.every(isTerms) && asked.every(isTerms);
}
