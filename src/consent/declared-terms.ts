import type { Declaration } from '../declaration/declaration.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { isWholeList, maxOf } from '../declaration/kinds/list-of.js';
import { limitsOf } from '../declaration/limits.js';
import { SUMMARY_CONTEXT } from '../declaration/options.js';
import type { EventSpec } from '../declaration/spec.js';
import { contextWhere, type EventTerms, type Terms } from './terms.js';

function termsOfEvent(spec: EventSpec): EventTerms {
  const fields: Record<string, Limits> = {};
  let wholeLists: EventTerms['wholeLists'];
  for (const [name, field] of Object.entries(spec.fields)) {
    fields[name] = limitsOf(field);
    if (isWholeList(field)) wholeLists = { ...wholeLists, [name]: maxOf(field) };
  }
  return { purpose: spec.purpose, fields, by: spec.by, wholeLists };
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
