import { findKind } from '../declaration/kinds/index.js';
import type { Allowed } from '../declaration/kinds/kind.js';
import type { Terms } from './terms.js';

/** Each `event.field` of free text in `terms`, with the scanner's rules that it is spared. */
export function freeTextIn(terms: Pick<Terms, 'events'>): [name: string, allowed: Allowed][] {
  return Object.entries(terms.events).flatMap(([event, { fields }]) =>
    Object.entries(fields).flatMap(([field, limits]): [string, Allowed][] => {
      const freeText = findKind(limits)?.freeText?.(limits);
      return freeText ? [[`${event}.${field}`, freeText.allow]] : [];
    }),
  );
}

/** Those of them that are spared any. */
export function sparedRules(terms: Pick<Terms, 'events'>): Record<string, Allowed> {
  return Object.fromEntries(
    freeTextIn(terms).flatMap(([name, allowed]) => (allowed.length > 0 ? [[name, [...allowed]]] : [])),
  );
}
