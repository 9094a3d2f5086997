import type { Declaration } from '../declaration/declaration.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { limitsOf } from '../declaration/limits.js';
import { SUMMARY_CONTEXT } from '../declaration/options.js';
import type { EventSpec } from '../declaration/spec.js';
import { contextWhere, type EventTerms, type Terms } from './terms.js';

function termsOfEvent(spec: EventSpec): EventTerms {
  const fields: Record<string, Limits> = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    // Such a list is as long as its members are many, and a new member needs no new yes.
    const isWholeList = 'item' in field && spec.wholeLists?.includes(name);
    fields[name] = limitsOf(isWholeList ? { ...field, max: 1024 } : field);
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
