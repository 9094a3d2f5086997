// The names by which users choose, and see what is withheld: `event`, `event.field`, `install_id` and `trace`. Pure.
import { own } from '../platform/json.js';
import { hasField } from './coverage.js';
import type { EventTerms, Terms } from './terms.js';

const fieldNames = (name: string, { fields }: EventTerms): string[] =>
  Object.keys(fields).map((field) => `${name}.${field}`);

/** Every name in `terms`. */
export function namesIn(terms: Terms): string[] {
  const names = Object.entries(terms.events).flatMap(([name, event]) => [name, ...fieldNames(name, event)]);
  if (terms.rotateDays !== null) names.push('install_id');
  if (terms.trace) names.push('trace');
  return names;
}

/** What `--only` leaves out when it is given `chosen`. It chooses among events, and leaves the ID as it is. */
export function namesBesides(declared: Terms, chosen: readonly string[]): string[] {
  return Object.entries(declared.events).flatMap(([name, event]) => {
    if (chosen.includes(name)) return [];
    const fields = fieldNames(name, event);
    const others = fields.filter((field) => !chosen.includes(field));
    return others.length === fields.length ? [name] : others;
  });
}

/** `terms` less what `names` names. */
export function leaveOut(terms: Terms, names: readonly string[]): Terms {
  const events: Record<string, EventTerms> = {};
  for (const [name, event] of Object.entries(terms.events)) {
    if (names.includes(name)) continue;
    const fields = Object.entries(event.fields).filter(([field]) => !names.includes(`${name}.${field}`));
    events[name] = { ...event, fields: Object.fromEntries(fields) };
  }
  const rotateDays = names.includes('install_id') ? null : terms.rotateDays;
  return { ...terms, rotateDays, trace: terms.trace && !names.includes('trace'), events };
}

/** The names of what `declared` has and its part `permit` lacks. */
export function withheldNames(declared: Terms, permit: Terms | undefined): string[] {
  const names = Object.entries(declared.events).flatMap(([name, event]) => {
    if (!own(permit?.events, name)) return [name];
    const fields = Object.keys(event.fields).filter((field) => !hasField(permit, name, field));
    return fields.map((field) => `${name}.${field}`);
  });
  if (permit && permit.rotateDays !== declared.rotateDays) names.push('install_id');
  if (permit && permit.trace !== declared.trace) names.push('trace');
  return names;
}
