// What a user's yeses cover of a declaration. Pure.
import type { Limits } from '../declaration/kinds/kind.js';
import { maxIn } from '../declaration/kinds/list-of.js';
import { own } from '../platform/json.js';
import {
  allows,
  contextWhere,
  countFields,
  coveredEvent,
  coversConditions,
  coversLinks,
  cutLists,
  type EventTerms,
  type Links,
  type Terms,
} from './terms.js';

/** What may be collected: the part of the declaration that the user's choice covers. */
export interface Permit extends Terms {
  /** Events go to the history, and nowhere else. */
  readonly local?: boolean;
}

/** True if the user said yes to exactly this declaration, as nearly all have. */
export function isAgreedWhole(declared: Terms, yeses: readonly Terms[]): boolean {
  const text = JSON.stringify(declared);
  return yeses.some((yes) => JSON.stringify(yes) === text);
}

/** The most of the declared ID, trace and context that any one yes allows. An ID keeps the life that was agreed. */
function agreedLinks(declared: Links, yeses: readonly Links[]): Links {
  let best: Links = { rotateDays: null, trace: false, context: undefined };
  for (const yes of yeses) {
    const rotateDays = Math.min(declared.rotateDays ?? 0, yes.rotateDays ?? 0) || null;
    const context = contextWhere(declared.context, (name) => allows(yes, name));
    const links = { rotateDays, trace: declared.trace && yes.trace, context };
    if (!coversLinks(best, links) && (rotateDays ?? 0) >= (best.rotateDays ?? 0)) best = links;
  }
  return best;
}

/** True if `event` has more fields than `other`, or as many and lists that are no shorter in all. */
function tellsAsMuch(event: EventTerms, other: EventTerms | undefined): boolean {
  const lengthOf = (fields: EventTerms['fields'] = {}): number =>
    Object.values(fields).reduce((sum, limits) => sum + (maxIn(limits) ?? 0), 0);
  return (countFields(event) - countFields(other) || lengthOf(event.fields) - lengthOf(other?.fields)) >= 0;
}

/**
 * The part of `declared` that may leave; `undefined` if nothing may. Yeses are never merged: each event, with its
 * fields, is covered by a single yes, which also covers the conditions and links that it would leave with.
 * A list that has grown longer than that yes allows is cut, and not withheld.
 */
export function permitFor(declared: Terms, yeses: readonly Terms[]): Permit | undefined {
  if (isAgreedWhole(declared, yeses)) return declared;
  const underConditions = yeses.filter((yes) => coversConditions(yes, declared));
  if (underConditions.length === 0) return undefined;
  const links = agreedLinks(declared, underConditions);
  const events: Record<string, EventTerms> = {};
  for (const yes of underConditions.filter((candidate) => coversLinks(candidate, links))) {
    const cut = cutLists(declared, (name, field) => maxIn(limitsIn(yes, name, field)));
    for (const [name, event] of Object.entries(cut.events)) {
      const covered = coveredEvent(yes, name, event);
      if (covered && tellsAsMuch(covered, own(events, name))) events[name] = covered;
    }
  }
  return { ...declared, ...links, events };
}

/** Under `telemetry local` nothing leaves, so all may be collected, but for what would link events. */
export function localPermit(declared: Terms): Permit {
  return { ...declared, rotateDays: null, trace: false, local: true };
}

/** The limits of this field of this event, if `terms` have it. */
export function limitsIn(terms: Terms | undefined, event: string, field: string): Limits | undefined {
  return own(own(terms?.events, event)?.fields, field);
}
