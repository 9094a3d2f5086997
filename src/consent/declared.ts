import { type AnonymousOptions, SUMMARY_CONTEXT } from '../events/declaration.js';
import { type Limits, limitsOf } from '../events/limits.js';
import type { Catalog, EventSpec } from '../events/spec.js';
import { contextWhere, type EventTerms, type Terms } from './terms.js';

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

function termsOfEvent(spec: EventSpec): EventTerms {
  const fields: Record<string, Limits> = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    // Such a list is as long as its members are many, and a new member needs no new yes.
    const isWholeList = field.kind === 'listOf' && spec.wholeLists?.includes(name);
    fields[name] = limitsOf(spec.kindOf(field), isWholeList ? { ...field, max: 1024 } : field);
  }
  return { purpose: spec.purpose, fields, by: spec.by };
}

/** What a yes to a host is a yes to. Events that the user sends by hand need no standing yes. */
export function termsOf({ catalog, rotateDays, joinTrace, options }: Declaration): Terms {
  const { anonymous, collectedBy, retentionDays } = options;
  const events: Record<string, EventTerms> = {};
  for (const spec of catalog.values()) if (spec.source !== 'user') events[spec.name] = termsOfEvent(spec);
  return {
    collector: collectedBy?.name ?? null,
    retentionDays: retentionDays ?? null,
    summaries: anonymous ? { every: anonymous.every ?? 'week', epsilon: anonymous.epsilon ?? null } : null,
    rotateDays: rotateDays ?? null,
    trace: joinTrace,
    context: contextWhere(SUMMARY_CONTEXT, (name) => anonymous?.context?.includes(name)),
    events,
  };
}
