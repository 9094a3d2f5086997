// The two earlier forms of a yes. Nothing else knows them.
//
// The first has `agreed` and `refused`: names and kinds alone. The second adds `terms` and `refusedTerms`, flat lists
// into which every answer was merged. Both are read as answers, and neither is written.

import type { Limits } from '../declaration/kinds/kind.js';
import { cutAt, DEFAULT_MAX } from '../declaration/kinds/list-of.js';
import { isWithin, kindName } from '../declaration/limits.js';
import { isObject, own } from '../platform/json.js';
import {
  type Answers,
  addScreen,
  cutLists,
  isAsCoarse,
  isAtMost,
  readTheSame,
  type Summaries,
  type Terms,
} from './terms.js';

/** For each event, the kind of each field. The event `*` holds the ID and the trace. */
type Scope = Readonly<Record<string, Readonly<Record<string, string>>>>;

type Term =
  | { readonly about: 'event'; readonly event: string; readonly purpose: string }
  | { readonly about: 'field'; readonly event: string; readonly field: string; readonly limits: Limits }
  | { readonly about: 'by'; readonly event: string; readonly field: string }
  | { readonly about: 'id'; readonly rotateDays: number }
  | { readonly about: 'trace' }
  | { readonly about: 'collector'; readonly name: string | null }
  | { readonly about: 'retention'; readonly days: number | null }
  | { readonly about: 'detail'; readonly summaries: Summaries | null };

/** The keys that earlier versions keep a yes under. */
export interface LegacyYes {
  readonly agreed?: Scope;
  readonly refused?: Scope;
  readonly terms?: readonly Term[];
  readonly refusedTerms?: readonly Term[];
  /** Set once a host has given up single events for summaries. */
  readonly narrowedBy?: string;
}

function isScope(value: unknown): boolean {
  const isEntry = (fields: unknown): boolean =>
    isObject(fields) && Object.values(fields).every((kind) => typeof kind === 'string');
  return isObject(value) && Object.values(value).every(isEntry);
}

function isTermList(value: unknown): value is Term[] {
  const isTerm = (term: unknown): boolean => isObject(term) && (term.about !== 'field' || isObject(term.limits));
  return Array.isArray(value) && value.every(isTerm);
}

/** True if a stored record has the keys of an earlier yes, in their shape. */
export function isLegacyYes({ agreed, refused, terms, refusedTerms }: Record<string, unknown>): boolean {
  return isScope(agreed) && isScope(refused ?? {}) && isTermList(terms ?? []) && isTermList(refusedTerms ?? []);
}

/** Terms as a flat list. A disclosure page remembers them in this form too. */
export function toTermList(terms: Terms): Term[] {
  const list: Term[] = [];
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

/** A flat list as terms; `undefined` if it is none. Of two terms about the same thing, the later counts. */
export function fromTermList(list: unknown): Terms | undefined {
  return isTermList(list) ? gather(list) : undefined;
}

function gather(list: readonly Term[]): Terms {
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

/** Where a term stands in a scope. The conditions and `by` have no place there. */
function scopeEntryOf(term: Term): [event: string, field?: string, kind?: string] | undefined {
  if (term.about === 'event') return [term.event];
  if (term.about === 'field') return [term.event, term.field, kindName(term.limits)];
  if (term.about === 'id') return ['*', 'install_id', 'id'];
  return term.about === 'trace' ? ['*', 'trace', 'id'] : undefined;
}

function scopeOf(list: readonly Term[]): Scope {
  const scope: Record<string, Record<string, string>> = { '*': {} };
  for (const term of list) {
    const [event, field, kind] = scopeEntryOf(term) ?? [];
    if (event) scope[event] = { ...own(scope, event), ...(field && kind && { [field]: kind }) };
  }
  return scope;
}

function isInScope(scope: Scope | undefined, term: Term): boolean {
  const [event, field, kind] = scopeEntryOf(term) ?? [];
  const fields = event === undefined ? undefined : own(scope, event);
  return fields !== undefined && (field === undefined || own(fields, field) === kind);
}

/** True if `term` covers what `declared` says about the same thing. */
function fits(term: Term, declared: Terms): boolean {
  const event = 'event' in term ? own(declared.events, term.event) : undefined;
  const field = 'field' in term ? own(event?.fields, term.field) : undefined;
  if (term.about === 'event') return readTheSame(term.purpose, event?.purpose ?? null);
  if (term.about === 'field')
    return field !== undefined && isWithin(cutAt(field, own(event?.wholeLists, term.field)), term.limits);
  if (term.about === 'by') return term.field === event?.by;
  if (term.about === 'collector') return readTheSame(term.name, declared.collector);
  if (term.about === 'retention') return isAtMost(declared.retentionDays, term.days);
  return term.about === 'detail' && isAsCoarse(declared.summaries, term.summaries ?? null);
}

/**
 * The notices that a merged list was made of, as far as that can be told. Where it has several terms about one thing,
 * such as two purposes of an event, one notice takes the first, one the last, and one those that fit `declared`.
 */
function screensIn(list: readonly Term[], declared: Terms): readonly Terms[] {
  const running = [...list, ...list.filter((term) => fits(term, declared))];
  return [list.toReversed(), list, running].map(gather).reduce<readonly Terms[]>(addScreen, []);
}

/** What was agreed. What has a name and a kind alone takes its details from `declared`. */
function agreedTerms({ agreed, terms }: LegacyYes, declared: Terms): Term[] {
  const detailed = scopeOf(terms ?? []);
  // No list was whole by default when such a yes was given.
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

/** The names in `refused` that have no yes in any form. */
function refusedNames(refused: Scope, agreed: Scope): string[] {
  return Object.entries(refused).flatMap(([event, fields]) => {
    if (!own(agreed, event)) return [event];
    const names = Object.keys(fields).filter((field) => !own(own(agreed, event), field));
    return event === '*' ? names : names.map((field) => `${event}.${field}`);
  });
}

/** An earlier yes as answers. */
export function readLegacy(record: LegacyYes, declared: Terms): Answers {
  const agreed = agreedTerms(record, declared);
  const refusedKinds = record.terms ? [] : toTermList(declared).filter((term) => isInScope(record.refused, term));
  const refused = [...(record.refusedTerms ?? []), ...refusedKinds];
  let yeses = screensIn(agreed, declared);
  if (record.narrowedBy !== undefined && yeses.every((yes) => !yes.summaries)) {
    // Single events were given up once, and then agreed to again.
    const summaries = { every: 'week', epsilon: null } as const;
    yeses = [{ ...gather(agreed), summaries, rotateDays: null, trace: false }, ...yeses];
  }
  return {
    yeses,
    asked: refused.length > 0 ? screensIn([...agreed, ...refused], declared) : [],
    leftOut: refusedNames(record.refused ?? {}, scopeOf(agreed)),
  };
}
