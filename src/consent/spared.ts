import { findKind } from '../declaration/kinds/index.js';
import type { Allowed } from '../declaration/kinds/kind.js';
import type { Terms } from './terms.js';

/** Lists each free-text field as `event.field`, with the scanner rules that its `allow` option turns off. */
export function freeTextIn(terms: Pick<Terms, 'events'>): [name: string, allowed: Allowed][] {
  return Object.entries(terms.events).flatMap(([event, { fields }]) =>
    Object.entries(fields).flatMap(([field, limits]): [string, Allowed][] => {
      const freeText = findKind(limits)?.freeText?.(limits);
      return freeText ? [[`${event}.${field}`, freeText.allow]] : [];
    }),
  );
}

/** Returns the scanner rules that are turned off, by `event.field`, for the free-text fields that turn any off. */
export function disabledScanRules(terms: Pick<Terms, 'events'>): Record<string, Allowed> {
  return Object.fromEntries(
    freeTextIn(terms).flatMap(([name, allowed]) => (allowed.length > 0 ? [[name, [...allowed]]] : [])),
  );
}
