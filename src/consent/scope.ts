import { isObject, own } from '../platform/json.js';

/** What a question covers: for each event, the kind of each field. */
export type Scope = Readonly<Record<string, Readonly<Record<string, string>>>>;

/** The entry of a scope for what every event carries. No event can have this name. */
export const EVERY_EVENT: string = '*';

/** True if `value` has the shape of a scope. */
export function isScope(value: unknown): value is Scope {
  const isEntry = (fields: unknown): boolean =>
    isObject(fields) && Object.values(fields).every((kind) => typeof kind === 'string');
  return isObject(value) && Object.values(value).every(isEntry);
}

/** The events and fields of `declared` that are not in `known`, or are there with another kind. */
export function additions(declared: Scope, known: Scope): Scope {
  const added: Record<string, Record<string, string>> = {};
  for (const [event, fields] of Object.entries(declared)) {
    const before = own(known, event);
    const fresh = Object.entries(fields).filter(([name, kind]) => own(before, name) !== kind);
    if (!before || fresh.length > 0) added[event] = Object.fromEntries(fresh);
  }
  return added;
}

/** `base` with `more` laid over it. */
export function merge(base: Scope, more: Scope): Scope {
  const merged = { ...base };
  for (const [event, fields] of Object.entries(more)) merged[event] = { ...own(base, event), ...fields };
  return merged;
}
