// The names by which users consent to only part of the telemetry, with `--only` and `--except`: `event`, `event.field`,
// `install_id`, `trace`, and in anonymous mode `release_first_run` and names such as `usage_summary.arch`.
import { RELEASE_FIRST_RUN, SUMMARY } from '../declaration/spec.js';
import { own } from '../platform/json.js';
import { limitsIn } from './coverage.js';
import { contextBeyond, contextWhere, type EventTerms, type SummaryExtra, type Terms } from './terms.js';

function contextName(name: SummaryExtra): string {
  if (name === RELEASE_FIRST_RUN) return name;
  return `${SUMMARY}.${name === 'sampled_runtime' ? 'runtime' : name}`;
}

const fieldNames = (name: string, { fields }: EventTerms): string[] =>
  Object.keys(fields).map((field) => `${name}.${field}`);

/**
 * Returns the name of each collected item that a user can opt out of, such as `event`, `event.field` and `install_id`.
 */
export function namesIn(terms: Terms): string[] {
  const names = Object.entries(terms.events).flatMap(([name, event]) => [name, ...fieldNames(name, event)]);
  if (terms.rotateDays !== null) names.push('install_id');
  if (terms.trace) names.push('trace');
  return [...names, ...new Set(terms.context?.map(contextName))];
}

/**
 * Returns the events and fields that `--only` excludes, given the `chosen` names. The ID and trace are not affected.
 */
export function namesBesides(declared: Terms, chosen: readonly string[]): string[] {
  return Object.entries(declared.events).flatMap(([name, event]) => {
    if (chosen.includes(name)) return [];
    const fields = fieldNames(name, event);
    const others = fields.filter((field) => !chosen.includes(field));
    return others.length === fields.length ? [name] : others;
  });
}

/** Copies a description of the data collected (`terms`), without the named events, fields and identifying data. */
export function leaveOut(terms: Terms, names: readonly string[]): Terms {
  const events: Record<string, EventTerms> = {};
  for (const [name, event] of Object.entries(terms.events)) {
    if (names.includes(name)) continue;
    const fields = Object.entries(event.fields).filter(([field]) => !names.includes(`${name}.${field}`));
    events[name] = { ...event, fields: Object.fromEntries(fields) };
  }
  const rotateDays = names.includes('install_id') ? null : terms.rotateDays;
  const context = contextWhere(terms.context, (name) => !names.includes(contextName(name)));
  return { ...terms, rotateDays, trace: terms.trace && !names.includes('trace'), context, events };
}

/** Returns the names of everything that the tool declares but the user's consent (`permit`) does not cover. */
export function withheldNames(declared: Terms, permit: Terms | undefined): string[] {
  const names = Object.entries(declared.events).flatMap(([name, event]) => {
    if (!own(permit?.events, name)) return [name];
    const fields = Object.keys(event.fields).filter((field) => !limitsIn(permit, name, field));
    return fields.map((field) => `${name}.${field}`);
  });
  if (permit && permit.rotateDays !== declared.rotateDays) names.push('install_id');
  if (permit && permit.trace !== declared.trace) names.push('trace');
  return [...names, ...new Set(contextBeyond(permit, declared).map(contextName))];
}
