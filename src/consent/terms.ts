// Defines `Terms`, the description of data collection that a user consents to, and checks whether one set of terms
// covers another. These functions have no side effects.

import type { Limits } from '../declaration/kinds/kind.js';
import { cutAt } from '../declaration/kinds/list-of.js';
import { isWithin } from '../declaration/limits.js';
import type { SummaryContext } from '../declaration/options.js';
import { isObject, own } from '../platform/json.js';

/**
 * The privacy settings of anonymous summaries: their period, and the differential privacy parameter `epsilon` if any.
 */
export interface Summaries {
  readonly every: 'day' | 'week';
  readonly epsilon: number | null;
}

/**
 * The parts of a consent that apply to all events: who collects them, for how long, and whether only as summaries. Null
 * means no named recipient, unlimited retention, or single events.
 */
export interface Conditions {
  readonly collector: string | null;
  readonly retentionDays: number | null;
  readonly summaries: Summaries | null;
}

/**
 * Optional data in anonymous mode that needs its own consent: the runtime, CPU or patch version on every summary, the
 * runtime on a random sample of them, a separate summary for each version used, and one for a version's first run.
 */
export type SummaryExtra = SummaryContext | 'sampled_runtime' | 'another_release' | 'release_first_run';

/**
 * The data that can link an event to other events. Without consent to it, events are still sent, only without this
 * data.
 */
export interface Links {
  /** The install ID's lifetime in days, or null if events carry no install ID. */
  readonly rotateDays: number | null;
  readonly trace: boolean;
  /** The optional machine and release data in anonymous summaries. Absent if there is none. */
  readonly context?: readonly SummaryExtra[];
}

/** The description of one event that the user consents to. */
export interface EventTerms {
  readonly purpose: string;
  readonly fields: Readonly<Record<string, Limits>>;
  /** The field by whose values a summary breaks down this event's counts. */
  readonly by?: string;
  /**
   * The current maximum length of each `oneOf` list without `max`. It avoids a needless prompt when the list still fits
   * an earlier limit.
   */
  readonly wholeLists?: Readonly<Record<string, number>>;
}

/** Everything that one consent prompt discloses. It describes both what the tool collects and what a user agreed to. */
export interface Terms extends Conditions, Links {
  readonly events: Readonly<Record<string, EventTerms>>;
}

/** The user's answers to consent prompts since their last opt-out. */
export interface Answers {
  /** What each consent prompt that the user accepted disclosed, oldest first. */
  readonly yeses: readonly Terms[];
  /**
   * The consent prompts that the user was shown and did not fully accept. They are remembered so as not to ask again.
   */
  readonly asked: readonly Terms[];
  /**
   * The events and fields that the user opted out of with `--only` or `--except`. They stay excluded even if the tool
   * redefines them.
   */
  readonly leftOut: readonly string[];
}

/** Returns true if two texts differ only in case, spacing and punctuation. */
export function isSameWording(a: string | null, b: string | null): boolean {
  if (a === b) return true;
  if (typeof a !== 'string' || typeof b !== 'string') return false;
  // biome-ignore lint/complexity/useRegexLiterals: V8 looks up a literal's Unicode class at every start of the host.
  const punctuation = new RegExp('[\\p{P}\\s]', 'gu');
  const words = (text: string): string => text.normalize('NFKC').toLowerCase().replace(punctuation, '');
  return words(a) === words(b);
}

/** Returns true if `value` is at most `limit`. Null means unlimited. */
export function isAtMost(value: number | null, limit: number | null): boolean {
  return limit === null || (value !== null && value <= limit);
}

/**
 * Returns true if the summaries `wanted` are as private as those `agreed`: sent no more often, and with no less random
 * noise. Null means single events, which reveal the most.
 */
export function isAsCoarse(wanted: Summaries | null, agreed: Summaries | null): boolean {
  if (agreed === null) return true;
  if (wanted === null) return false;
  return (wanted.every === 'week' || agreed.every === 'day') && isAtMost(wanted.epsilon, agreed.epsilon);
}

/**
 * Returns true if `wanted` goes to the agreed recipient, is retained no longer, and is at least as aggregated and
 * noisy.
 */
export function coversConditions(agreed: Conditions, wanted: Conditions): boolean {
  return (
    isSameWording(wanted.collector, agreed.collector) &&
    isAtMost(wanted.retentionDays, agreed.retentionDays) &&
    isAsCoarse(wanted.summaries, agreed.summaries)
  );
}

/**
 * Filters a list of optional summary data, such as the CPU architecture. Returns `undefined` for an empty list, to
 * match how consent is stored.
 */
export function contextWhere(
  context: Links['context'],
  isKept: (name: SummaryExtra) => boolean | undefined,
): Links['context'] {
  const kept = context?.filter(isKept);
  return kept?.length ? kept : undefined;
}

/**
 * Returns true if the identifying data that a user consented to (`links`) includes `name`, an optional property of
 * anonymous summaries. Consent to `runtime` implies `sampled_runtime`.
 */
export function allows(links: Pick<Links, 'context'> | undefined, name: SummaryExtra): boolean {
  const { context = [] } = links ?? {};
  return context.includes(name) || (name === 'sampled_runtime' && context.includes('runtime'));
}

/** Returns the optional summary data that `wanted` has and `agreed` lacks. */
export function contextBeyond(agreed: Links | undefined, wanted: Links): SummaryExtra[] {
  return wanted.context?.filter((name) => !allows(agreed, name)) ?? [];
}

/** Returns true if `agreed` covers the ID lifetime, the trace and the optional summary data of `wanted`. */
export function coversLinks(agreed: Links, wanted: Links): boolean {
  return (
    (wanted.rotateDays ?? 0) <= (agreed.rotateDays ?? 0) &&
    (agreed.trace || !wanted.trace) &&
    contextBeyond(agreed, wanted).length === 0
  );
}

/**
 * Returns the event `wanted` with only the fields that `agreed` covers, or `undefined` if the event itself is not
 * covered.
 */
export function coveredEvent(agreed: Terms, name: string, wanted: EventTerms): EventTerms | undefined {
  const event = own(agreed.events, name);
  if (!event || !isSameWording(wanted.purpose, event.purpose)) return undefined;
  // Breaking an event's counts down by another field (`by`) needs new consent only if the user agreed to summaries.
  // Single events already reveal all combinations.
  if (wanted.by !== undefined && wanted.by !== event.by && agreed.summaries !== null) return undefined;
  const fields = Object.entries(wanted.fields).filter(([field, limits]) => isWithin(limits, own(event.fields, field)));
  return { ...wanted, fields: Object.fromEntries(fields) };
}

/** Copies a description of the data collected (`terms`), and caps each list field's length at what `maxFor` returns. */
export function cutLists(terms: Terms, maxFor: (event: string, field: string) => number | undefined): Terms {
  const events = Object.entries(terms.events).map(([name, event]) => {
    const fields = Object.entries(event.fields).map(([field, limits]) => [field, cutAt(limits, maxFor(name, field))]);
    return [name, { ...event, fields: Object.fromEntries(fields) }];
  });
  return { ...terms, events: Object.fromEntries(events) };
}

/** Returns the number of fields of an event, or -1 if there is no event. */
export function countFields(event: EventTerms | undefined): number {
  return event ? Object.keys(event.fields).length : -1;
}

/** Returns true if consent to `agreed` covers `wanted`, meaning that `wanted` reveals nothing more. */
export function covers(agreed: Terms, wanted: Terms): boolean {
  const isCovered = ([name, event]: [string, EventTerms]): boolean =>
    countFields(coveredEvent(agreed, name, event)) === countFields(event);
  return (
    coversConditions(agreed, wanted) && coversLinks(agreed, wanted) && Object.entries(wanted.events).every(isCovered)
  );
}

/**
 * Adds a consent prompt's contents to the list of answered prompts, and drops earlier ones that it covers. Prompts for
 * summaries and for single events never replace each other, because having both shows that the tool has changed mode.
 */
export function addTerms(screens: readonly Terms[], added: Terms): readonly Terms[] {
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

/** Returns true if a value read from `consent.json` has the shape of `Answers`. */
export function areAnswers(value: unknown): boolean {
  if (!isObject(value)) return false;
  const { yeses, asked, leftOut } = value;
  if (!Array.isArray(yeses) || !Array.isArray(asked) || !Array.isArray(leftOut)) return false;
  return yeses.length > 0 && yeses.every(isTerms) && asked.every(isTerms);
}
