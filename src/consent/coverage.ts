// Works out which of the events and fields that the tool declares are covered by the user's stored consent. No side
// effects.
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

/**
 * What may be collected: the events, fields and ID settings that are both declared and covered by the user's consent.
 */
export interface Permit extends Terms {
  /** True in local-only mode: events are written to a history file for the user to read, and never sent. */
  readonly local?: boolean;
}

/** Returns true if the user consented to exactly what the tool collects now. This is the fast path for most users. */
export function isAgreedWhole(declared: Terms, yeses: readonly Terms[]): boolean {
  const text = JSON.stringify(declared);
  return yeses.some((yes) => JSON.stringify(yes) === text);
}

/**
 * Returns the most identifying data (install ID, trace ID, machine properties) that the tool wants and one of the
 * user's stored consents allows. The install ID's lifetime is capped at the agreed one.
 */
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

/**
 * Returns true if `event` reveals at least as much as `other`: more fields, or as many and no lower total list length.
 */
function revealsAsMuch(event: EventTerms, other: EventTerms | undefined): boolean {
  const lengthOf = (fields: EventTerms['fields'] = {}): number =>
    Object.values(fields).reduce((sum, limits) => sum + (maxIn(limits) ?? 0), 0);
  return (countFields(event) - countFields(other) || lengthOf(event.fields) - lengthOf(other?.fields)) >= 0;
}

/**
 * Returns the part of `declared` that may be sent, or `undefined` if nothing may. Separate consents (`yeses`) are never
 * combined: one consent must cover an event, its fields, its recipient and retention, and its identifying data. A list
 * that is longer than agreed is truncated and not withheld.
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
      if (covered && revealsAsMuch(covered, own(events, name))) events[name] = covered;
    }
  }
  return { ...declared, ...links, events };
}

/**
 * Returns what may be collected in local-only mode, which stores events and sends none: all but the install and trace
 * IDs.
 */
export function localPermit(declared: Terms): Permit {
  return { ...declared, rotateDays: null, trace: false, local: true };
}

/** Looks up a field's type and limits, such as its maximum length, in a description of the data collected (`terms`). */
export function limitsIn(terms: Terms | undefined, event: string, field: string): Limits | undefined {
  return own(own(terms?.events, event)?.fields, field);
}
