import { kindName } from '../events/field.js';
import { isObject, own } from '../platform/json.js';
import type { Term } from './terms.js';

/** Terms by name and kind alone: for each event, the kind of each field. Older versions read nothing else. */
export type Scope = Readonly<Record<string, Readonly<Record<string, string>>>>;

/** The entry of a scope for what every event carries. No event can have this name. */
export const EVERY_EVENT: string = '*';

/** True if `value` has the shape of a scope. */
export function isScope(value: unknown): value is Scope {
  const isEntry = (fields: unknown): boolean =>
    isObject(fields) && Object.values(fields).every((kind) => typeof kind === 'string');
  return isObject(value) && Object.values(value).every(isEntry);
}

/** Where a term stands in a scope. Those about all events have no place there. */
function placeOf(term: Term): [event: string, field?: string, kind?: string] | undefined {
  if (term.about === 'event') return [term.event];
  if (term.about === 'field') return [term.event, term.field, kindName(term.limits)];
  if (term.about === 'id') return [EVERY_EVENT, 'install_id', 'id'];
  return term.about === 'trace' ? [EVERY_EVENT, 'trace', 'id'] : undefined;
}

/** `base` with `terms` laid over it. */
export function scopeOf(terms: readonly Term[], base: Scope = {}): Scope {
  const scope: Record<string, Record<string, string>> = { [EVERY_EVENT]: {}, ...base };
  for (const term of terms) {
    const [event, field, kind] = placeOf(term) ?? [];
    if (event) scope[event] = { ...own(scope, event), ...(field && kind && { [field]: kind }) };
  }
  return scope;
}

/** True if `scope` has the term's name, with its kind. */
export function isNamedIn(scope: Scope | undefined, term: Term): boolean {
  const [event, field, kind] = placeOf(term) ?? [];
  const fields = event === undefined ? undefined : own(scope, event);
  return fields !== undefined && (field === undefined || own(fields, field) === kind);
}
