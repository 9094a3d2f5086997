import type { Allowed } from '../events/kinds/text.js';
import type { Terms } from './terms.js';

/** Each `event.field` of free text in `terms`, with the scanner's rules that it is spared. */
export function freeTextIn(terms: Pick<Terms, 'events'>): [name: string, allowed: Allowed][] {
  return Object.entries(terms.events).flatMap(([event, { fields }]) =>
    Object.entries(fields).flatMap(([field, limits]): [string, Allowed][] => {
      const { kind, allow = [] } = (limits.item ?? limits) as { kind: string; allow?: Allowed };
      return kind === 'text' ? [[`${event}.${field}`, allow]] : [];
    }),
  );
}

/** Those of them that are spared any. */
export function sparedRules(terms: Pick<Terms, 'events'>): Record<string, Allowed> {
  return Object.fromEntries(
    freeTextIn(terms).flatMap(([name, allowed]) => (allowed.length > 0 ? [[name, [...allowed]]] : [])),
  );
}
