// What a stored yes covers of a declaration, and what is left to ask. Pure.
import { kindName } from '../events/field.js';
import { own } from '../platform/json.js';
import type { ConsentRecord } from './record.js';
import { EVERY_EVENT, isNamedIn, type Scope, scopeOf } from './scope.js';
import { beyond, SINGLE_EVENTS, subjectOf, type Term } from './terms.js';

/** What may be collected: the part of the declaration that the user's choice covers. */
export interface Permit {
  readonly events: Scope;
  /** The life of the ID. `undefined` if events may carry none. */
  readonly rotateDays: number | undefined;
  readonly trace: boolean;
  /** Events go to the history, and nowhere else. */
  readonly local: boolean;
}

/** True for a term that every event depends on. */
export function isGeneral({ about }: Term): boolean {
  return about === 'collector' || about === 'retention' || about === 'detail';
}

/**
 * The terms that an older version agreed to by name and kind alone. They count with the details of `declared`,
 * and are stored with those by the first run that collects anything.
 */
export function termsWithoutDetails(record: ConsentRecord, declared: readonly Term[]): Term[] {
  const key = (term: Term): string => subjectOf(term) + (term.about === 'field' ? kindName(term.limits) : '');
  const detailed = new Set(record.terms?.map(key));
  const named = declared.filter((term) => !detailed.has(key(term)) && isNamedIn(record.agreed, term));
  if (record.terms) return named;
  return [...named, ...declared.filter((term) => isGeneral(term) && term.about !== 'detail'), SINGLE_EVENTS];
}

/** All that the yes in `record` was given to. */
export function agreedTerms(record: ConsentRecord, declared: readonly Term[]): Term[] {
  return [...(record.terms ?? []), ...termsWithoutDetails(record, declared)];
}

/** What `agreed` lets a host with these terms collect; `undefined` if nothing at all. */
export function permitFor(declared: readonly Term[], agreed: readonly Term[]): Permit | undefined {
  const missing = beyond(declared, agreed);
  if (missing.some(isGeneral)) return undefined;
  const missingEvents = missing.flatMap((term) => (term.about === 'event' || term.about === 'by' ? term.event : []));
  const covered = declared.filter(
    (term) => !missing.includes(term) && !('event' in term && missingEvents.includes(term.event)),
  );
  const lifeIn = (terms: readonly Term[]): number =>
    Math.max(0, ...terms.map((term) => (term.about === 'id' ? term.rotateDays : 0)));
  return {
    events: scopeOf(covered),
    // An ID that is to live longer keeps the life that was agreed.
    rotateDays: Math.min(lifeIn(declared), lifeIn(agreed)) || undefined,
    trace: covered.some((term) => term.about === 'trace'),
    local: false,
  };
}

/** Under `telemetry local` nothing leaves, so all may be collected, but for what would link events. */
export function localPermit(declared: readonly Term[]): Permit {
  return { events: scopeOf(declared), rotateDays: undefined, trace: false, local: true };
}

/** What is not sent under `agreed`, as `event`, `event.field`, `install_id` or `trace`. */
export function withheld(declared: readonly Term[], agreed: readonly Term[]): string[] {
  const sent = permitFor(declared, agreed)?.events;
  const missing = beyond(declared, agreed);
  return declared.flatMap((term) => {
    if (term.about === 'event') return own(sent, term.event) ? [] : term.event;
    if (!missing.includes(term)) return [];
    if (term.about === 'field') return own(sent, term.event) ? `${term.event}.${term.field}` : [];
    return Object.keys(scopeOf([term])[EVERY_EVENT] ?? {});
  });
}

/** What the host declares that the user has neither agreed to nor refused. */
export function unanswered(record: ConsentRecord, declared: readonly Term[]): Term[] {
  const agreed = agreedTerms(record, declared);
  const missing = beyond(declared, agreed);
  if (missing.length === 0) return missing;
  const subjects = new Set(agreed.map(subjectOf));
  /** What was left out by name stays out, however it changes. */
  function isLeftOut(term: Term): boolean {
    const isNew = !subjects.has(subjectOf(term));
    if (!('event' in term)) return isNew && isNamedIn(record.refused, term);
    const refused = own(record.refused, term.event);
    if (refused && !subjects.has(subjectOf({ about: 'event', event: term.event, purpose: '' }))) return true;
    if (term.about === 'event') return false;
    return isNew ? own(refused, term.field) !== undefined : isNamedIn(record.refused, term);
  }
  return beyond(missing, record.refusedTerms ?? []).filter((term) => !isLeftOut(term));
}
