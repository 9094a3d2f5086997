import { builtInEvents } from './built-in.js';
import type { Declared } from './declaration.js';
import { kindName } from './field.js';
import type { EventSpec } from './spec.js';

/** Every event that a host can send, by name. */
export type Catalog = ReadonlyMap<string, EventSpec>;

/** The host's events, joined with the built-in ones. The declaration must have been checked. */
export function catalogOf(declared: Declared): Catalog {
  const { events = {} } = declared;
  const builtIn = new Map(builtInEvents(declared).map((spec) => [spec.name, spec]));
  const catalog = new Map<string, EventSpec>();
  for (const [name, event] of Object.entries(events)) {
    const base = builtIn.get(name);
    const { purpose = base?.purpose ?? '', sample = base?.sample ?? 1, fields } = event;
    catalog.set(name, {
      name,
      source: base?.source ?? 'host',
      purpose,
      sample,
      fields: { ...base?.fields, ...fields },
    });
  }
  for (const [name, spec] of builtIn) if (!catalog.has(name)) catalog.set(name, spec);
  // What `record` adds belongs to the run, however that ends.
  const failed = declared.commands && catalog.get('command_failed');
  if (failed) {
    catalog.set(failed.name, { ...failed, fields: { ...failed.fields, ...events.command_executed?.fields } });
  }
  return catalog;
}

/** The kind of each field of an event. */
export function kindsOf(spec: EventSpec): Record<string, string> {
  return Object.fromEntries(Object.entries(spec.fields).map(([name, field]) => [name, kindName(field)]));
}
