import type { Declaration } from '../declaration/declaration.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { isWholeList, maxOf } from '../declaration/kinds/list-of.js';
import { limitsOf } from '../declaration/limits.js';
import { type AnonymousOptions, SUMMARY_CONTEXT, summaryContextOf } from '../declaration/options.js';
import type { EventSpec } from '../declaration/spec.js';
import type { EventTerms, SummaryExtra, Terms } from './terms.js';

function termsOfEvent(spec: EventSpec): EventTerms {
  const fields: Record<string, Limits> = {};
  let wholeLists: EventTerms['wholeLists'];
  for (const [name, field] of Object.entries(spec.fields)) {
    fields[name] = limitsOf(field);
    if (isWholeList(field)) wholeLists = { ...wholeLists, [name]: maxOf(field) };
  }
  return { purpose: spec.purpose, fields, by: spec.by, wholeLists };
}

function extrasOf(anonymous: AnonymousOptions): Terms['context'] {
  const extras: SummaryExtra[] = SUMMARY_CONTEXT.filter((name) => summaryContextOf(anonymous).includes(name));
  if (anonymous.epsilon === undefined) extras.push('sampled_runtime', 'another_release', 'release_first_run');
  return extras.length > 0 ? extras : undefined;
}

/**
 * Converts the tool's telemetry schema into the description that the user is asked to consent to. Events that the user
 * sends by hand, such as feedback, are left out because they need no stored consent.
 */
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
    context: anonymous && extrasOf(anonymous),
    events,
  };
}
