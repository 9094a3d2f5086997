// What a yes is given to, and when one declaration says more than another. Pure.
import { isWithin, type Limits } from '../events/field.js';

/** One thing that a user agrees to. A declaration is a list of them, and so is a yes. */
export type Term =
  | { readonly about: 'event'; readonly event: string; readonly purpose: string }
  | { readonly about: 'field'; readonly event: string; readonly field: string; readonly limits: Limits }
  /** A summary counts this event apart for each value of this field. */
  | { readonly about: 'by'; readonly event: string; readonly field: string }
  | { readonly about: 'id'; readonly rotateDays: number }
  | { readonly about: 'trace' }
  /** In these three, null stands for what was not declared: no name, no limit, and single events. */
  | { readonly about: 'collector'; readonly name: string | null }
  | { readonly about: 'retention'; readonly days: number | null }
  | { readonly about: 'detail'; readonly summaries: Summaries | null };

/** How coarse summaries are. */
export interface Summaries {
  readonly every: 'day' | 'week';
  readonly epsilon: number | null;
}

/** The term of a yes to single events. */
export const SINGLE_EVENTS: Term = { about: 'detail', summaries: null };

/** Two terms can be compared if they have the same subject. */
export function subjectOf(term: Term): string {
  return `${term.about} ${'event' in term ? term.event : ''} ${'field' in term ? term.field : ''}`;
}

/** True if two texts differ only in case, spacing and punctuation. */
function readTheSame(a: string | null, b: string | null): boolean {
  const words = (text: string): string =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\p{P}\s]/gu, '');
  return a === b || (typeof a === 'string' && typeof b === 'string' && words(a) === words(b));
}

const isAtMost = (value: number | null, limit: number | null): boolean =>
  limit === null || (value !== null && value <= limit);

function areCoarser(summaries: Summaries | null, agreed: Summaries | null): boolean {
  if (agreed === null) return true;
  if (!summaries || !agreed) return false;
  return (summaries.every === 'week' || agreed.every === 'day') && isAtMost(summaries.epsilon, agreed.epsilon);
}

/** True if `term` lets the maintainer learn no more than `agreed`, which has the same subject. */
function isCovered(term: Term, agreed: Term): boolean {
  if (term.about === 'event' && agreed.about === 'event') return readTheSame(term.purpose, agreed.purpose);
  if (term.about === 'field' && agreed.about === 'field') return isWithin(term.limits, agreed.limits);
  if (term.about === 'id' && agreed.about === 'id') return term.rotateDays <= agreed.rotateDays;
  if (term.about === 'collector' && agreed.about === 'collector') return readTheSame(term.name, agreed.name);
  if (term.about === 'retention' && agreed.about === 'retention') return isAtMost(term.days, agreed.days);
  if (term.about === 'detail' && agreed.about === 'detail') return areCoarser(term.summaries, agreed.summaries);
  return true;
}

/** True if these terms let single events leave, and not only summaries. */
export function allowSingleEvents(terms: readonly Term[]): boolean {
  return terms.some((term) => term.about === 'detail' && term.summaries === null);
}

/** The terms of `declared` that `agreed` does not cover. A declaration says no more than another if there are none. */
export function beyond(declared: readonly Term[], agreed: readonly Term[]): Term[] {
  const bySubject = new Map<string, Term[]>();
  for (const term of agreed) bySubject.set(subjectOf(term), [...(bySubject.get(subjectOf(term)) ?? []), term]);
  return declared.filter((term) => {
    // A single event shows every combination of its fields anyway.
    if (term.about === 'by' && allowSingleEvents(agreed)) return false;
    return !bySubject.get(subjectOf(term))?.some((other) => isCovered(term, other));
  });
}

/** All that either list covers. Two purposes of one event can both be in it, as two versions of a host may be in use. */
export function join(earlier: readonly Term[], later: readonly Term[]): Term[] {
  const added = beyond(later, earlier);
  return [...beyond(earlier, added), ...added];
}
