import type { Catalog } from '../events/catalog.js';
import type { AnonymousOptions } from '../events/declaration.js';
import { limitsOf } from '../events/field.js';
import type { EventSpec } from '../events/spec.js';
import type { Term } from './terms.js';

/** All about a host that a yes depends on. */
export interface Declaration {
  readonly catalog: Catalog;
  /** `undefined` when events carry no lasting ID. */
  readonly rotateDays: number | undefined;
  readonly joinTrace: boolean;
  readonly options: {
    readonly anonymous?: AnonymousOptions;
    readonly collectedBy?: { readonly name: string };
    readonly retentionDays?: number;
  };
}

function termsOfEvent({ name: event, purpose, fields, by, wholeLists }: EventSpec): Term[] {
  const terms: Term[] = [{ about: 'event', event, purpose }];
  for (const [field, shape] of Object.entries(fields)) {
    // Such a list is as long as its members are many, and a new member needs no new yes.
    const limits = limitsOf(wholeLists?.includes(field) && shape.kind === 'listOf' ? { ...shape, max: 1024 } : shape);
    terms.push({ about: 'field', event, field, limits });
  }
  return by === undefined ? terms : [...terms, { about: 'by', event, field: by }];
}

/** What a yes to a host is a yes to. Events that the user sends by hand need no standing yes. */
export function termsOf({ catalog, rotateDays, joinTrace, options }: Declaration): Term[] {
  const { anonymous, collectedBy, retentionDays = null } = options;
  const terms = [...catalog.values()].filter((spec) => spec.source !== 'user').flatMap(termsOfEvent);
  if (rotateDays !== undefined) terms.push({ about: 'id', rotateDays });
  if (joinTrace) terms.push({ about: 'trace' });
  const summaries = anonymous ? { every: anonymous.every ?? 'week', epsilon: anonymous.epsilon ?? null } : null;
  terms.push({ about: 'collector', name: collectedBy?.name ?? null }, { about: 'retention', days: retentionDays });
  return [...terms, { about: 'detail', summaries }];
}
