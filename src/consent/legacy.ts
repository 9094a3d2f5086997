// Reads the two formats in which older askfirst releases stored consent. No other file interprets them.
//
// The first format has `agreed` and `refused`, with only the names and kinds of fields. The second adds `terms` and
// `refusedTerms`, flat lists into which every answer was merged. Both are converted to `Answers` and never written.

import type { Limits } from '../declaration/kinds/kind.js';
import { cutAt, DEFAULT_MAX } from '../declaration/kinds/list-of.js';
import { isWithin, kindName } from '../declaration/limits.js';
import { isObject, own } from '../platform/json.js';
import {
  type Answers,
  addTerms,
  cutLists,
  isAsCoarse,
  isAtMost,
  isSameWording,
  type Summaries,
  type Terms,
} from './terms.js';

/**
 * The oldest consent format: event name to field name to field kind. The pseudo-event `*` holds the ID and the trace.
 */
type LegacyScope = Readonly<Record<string, Readonly<Record<string, string>>>>;

type LegacyTerm =
  | { readonly about: 'event'; readonly event: string; readonly purpose: string }
  | { readonly about: 'field'; readonly event: string; readonly field: string; readonly limits: Limits }
  | { readonly about: 'by'; readonly event: string; readonly field: string }
  | { readonly about: 'id'; readonly rotateDays: number }
  | { readonly about: 'trace' }
  | { readonly about: 'collector'; readonly name: string | null }
  | { readonly about: 'retention'; readonly days: number | null }
  | { readonly about: 'detail'; readonly summaries: Summaries | null };

/** The keys of `consent.json` under which older askfirst releases stored consent. */
export interface LegacyYes {
  readonly agreed?: LegacyScope;
  readonly refused?: LegacyScope;
  readonly terms?: readonly LegacyTerm[];
  readonly refusedTerms?: readonly LegacyTerm[];
  /**
   * Only its presence matters: it shows that consent for single events was converted to consent for anonymous
   * summaries.
   */
  readonly narrowedBy?: string;
}

function isScope(value: unknown): boolean {
  const isEntry = (fields: unknown): boolean =>
    isObject(fields) && Object.values(fields).every((kind) => typeof kind === 'string');
  return isObject(value) && Object.values(value).every(isEntry);
}

function isTermList(value: unknown): value is LegacyTerm[] {
  const isTerm = (term: unknown): boolean => isObject(term) && (term.about !== 'field' || isObject(term.limits));
  return Array.isArray(value) && value.every(isTerm);
}

/** Returns true if a stored record holds well-formed consent in one of the older formats. */
export function isLegacyYes({ agreed, refused, terms, refusedTerms }: Record<string, unknown>): boolean {
  return isScope(agreed) && isScope(refused ?? {}) && isTermList(terms ?? []) && isTermList(refusedTerms ?? []);
}

/**
 * Flattens what a user consents to into the list format of older askfirst releases. The generated privacy page embeds
 * this list too.
 */
export function toTermList(terms: Terms): LegacyTerm[] {
  const list: LegacyTerm[] = [];
  for (const [event, { purpose, fields, by }] of Object.entries(terms.events)) {
    list.push({ about: 'event', event, purpose });
    for (const [field, limits] of Object.entries(fields)) list.push({ about: 'field', event, field, limits });
    if (by !== undefined) list.push({ about: 'by', event, field: by });
  }
  if (terms.rotateDays !== null) list.push({ about: 'id', rotateDays: terms.rotateDays });
  if (terms.trace) list.push({ about: 'trace' });
  list.push({ about: 'collector', name: terms.collector }, { about: 'retention', days: terms.retentionDays });
  return [...list, { about: 'detail', summaries: terms.summaries }];
}

/**
 * Parses the flat list in which older askfirst releases stored what a user consented to. Returns `undefined` if it is
 * malformed. Later duplicates win.
 */
export function fromTermList(list: unknown): Terms | undefined {
  return isTermList(list) ? gather(list) : undefined;
}

function gather(list: readonly LegacyTerm[]): Terms {
  const events: Record<string, { purpose: string; fields: Record<string, Limits>; by?: string }> = {};
  let terms: Terms = { collector: null, retentionDays: null, summaries: null, rotateDays: null, trace: false, events };
  for (const term of list) if (term.about === 'event') events[term.event] = { purpose: term.purpose, fields: {} };
  for (const term of list) {
    const event = 'event' in term ? own(events, term.event) : undefined;
    if (term.about === 'field' && event) event.fields[term.field] = term.limits;
    else if (term.about === 'by' && event) event.by = term.field;
    else if (term.about === 'id') terms = { ...terms, rotateDays: term.rotateDays };
    else if (term.about === 'trace') terms = { ...terms, trace: true };
    else if (term.about === 'collector') terms = { ...terms, collector: term.name };
    else if (term.about === 'retention') terms = { ...terms, retentionDays: term.days };
    else if (term.about === 'detail') terms = { ...terms, summaries: term.summaries ?? null };
  }
  return terms;
}

/**
 * Returns the event, field and field type under which the oldest consent format stored one agreed item (`term`), or
 * `undefined` if that format did not store it.
 */
function scopeEntryOf(term: LegacyTerm): [event: string, field?: string, kind?: string] | undefined {
  if (term.about === 'event') return [term.event];
  if (term.about === 'field') return [term.event, term.field, kindName(term.limits)];
  if (term.about === 'id') return ['*', 'install_id', 'id'];
  return term.about === 'trace' ? ['*', 'trace', 'id'] : undefined;
}

function scopeOf(list: readonly LegacyTerm[]): LegacyScope {
  const scope: Record<string, Record<string, string>> = { '*': {} };
  for (const term of list) {
    const [event, field, kind] = scopeEntryOf(term) ?? [];
    if (event) scope[event] = { ...own(scope, event), ...(field && kind && { [field]: kind }) };
  }
  return scope;
}

function isInScope(scope: LegacyScope | undefined, term: LegacyTerm): boolean {
  const [event, field, kind] = scopeEntryOf(term) ?? [];
  const fields = event === undefined ? undefined : own(scope, event);
  return fields !== undefined && (field === undefined || own(fields, field) === kind);
}

/**
 * Returns true if one item that the user agreed to, such as a field or a retention period, covers what the tool now
 * declares for it.
 */
function fits(term: LegacyTerm, declared: Terms): boolean {
  const event = 'event' in term ? own(declared.events, term.event) : undefined;
  const field = 'field' in term ? own(event?.fields, term.field) : undefined;
  if (term.about === 'event') return isSameWording(term.purpose, event?.purpose ?? null);
  if (term.about === 'field')
    return field !== undefined && isWithin(cutAt(field, own(event?.wholeLists, term.field)), term.limits);
  if (term.about === 'by') return term.field === event?.by;
  if (term.about === 'collector') return isSameWording(term.name, declared.collector);
  if (term.about === 'retention') return isAtMost(declared.retentionDays, term.days);
  return term.about === 'detail' && isAsCoarse(declared.summaries, term.summaries ?? null);
}

/**
 * Reconstructs, approximately, the separate consent prompts whose answers an older format merged into one list. Where
 * items conflict, such as two purposes for one event, three variants are kept: the first items, the last, and those
 * that cover what the tool collects now.
 */
function promptsIn(list: readonly LegacyTerm[], declared: Terms): readonly Terms[] {
  const running = [...list, ...list.filter((term) => fits(term, declared))];
  return [list.toReversed(), list, running].map(gather).reduce<readonly Terms[]>(addTerms, []);
}

/**
 * Lists what an older record agreed to. A field stored with only a name and a kind takes its limits from `declared`.
 */
function agreedTerms({ agreed, terms }: LegacyYes, declared: Terms): LegacyTerm[] {
  const detailed = scopeOf(terms ?? []);
  // When this format was written, a list without `max` held at most `DEFAULT_MAX` items, so the consent covers no more.
  const asThen = cutLists(
    declared,
    (event, field) => own(own(declared.events, event)?.wholeLists, field) && DEFAULT_MAX,
  );
  const named = toTermList(asThen).filter((term) => isInScope(agreed, term) && !isInScope(detailed, term));
  if (terms) return [...terms, ...named];
  return [
    ...named,
    { about: 'collector', name: declared.collector },
    { about: 'retention', days: declared.retentionDays },
  ];
}

/** Returns the names of the events and fields in `refused` that do not also appear in `agreed`. */
function refusedNames(refused: LegacyScope, agreed: LegacyScope): string[] {
  return Object.entries(refused).flatMap(([event, fields]) => {
    if (!own(agreed, event)) return [event];
    const names = Object.keys(fields).filter((field) => !own(own(agreed, event), field));
    return event === '*' ? names : names.map((field) => `${event}.${field}`);
  });
}

/** Converts consent stored in an older format to the current `Answers`. */
export function readLegacy(record: LegacyYes, declared: Terms): Answers {
  const agreed = agreedTerms(record, declared);
  const refusedKinds = record.terms ? [] : toTermList(declared).filter((term) => isInScope(record.refused, term));
  const refused = [...(record.refusedTerms ?? []), ...refusedKinds];
  let yeses = promptsIn(agreed, declared);
  if (record.narrowedBy !== undefined && yeses.every((yes) => !yes.summaries)) {
    // The tool switched to summaries and the user later agreed to single events again, so keep a consent for each mode.
    const summaries = { every: 'week', epsilon: null } as const;
    yeses = [{ ...gather(agreed), summaries, rotateDays: null, trace: false }, ...yeses];
  }
  return {
    yeses,
    asked: refused.length > 0 ? promptsIn([...agreed, ...refused], declared) : [],
    leftOut: refusedNames(record.refused ?? {}, scopeOf(agreed)),
  };
}
