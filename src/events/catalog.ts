import { own } from '../platform/json.js';
import { builtInEvents, COUNTED_BY } from './built-in.js';
import { countedCatalog } from './counted.js';
import type { Declared } from './declaration.js';
import type { EventSpec } from './spec.js';

/** Every event that a host can send, by name. */
export type Catalog = ReadonlyMap<string, EventSpec>;

/** The host's events, joined with the built-in ones. The declaration must have been checked. In anonymous mode it can throw. */
export function catalogOf(declared: Declared): Catalog {
  const { events = {} } = declared;
  const builtIn = new Map(builtInEvents(declared).map((spec) => [spec.name, spec]));
  const catalog = new Map<string, EventSpec>();
  for (const [name, event] of Object.entries(events)) {
    const base = builtIn.get(name);
    const { purpose = base?.purpose ?? '', sample = base?.sample ?? 1, fields } = event;
    catalog.set(name, {
      ...base,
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
  if (!declared.anonymous) return catalog;
  for (const [name, spec] of catalog) {
    const by = own(events, name)?.by ?? (builtIn.has(name) ? own(COUNTED_BY, name) : undefined);
    catalog.set(name, { ...spec, by });
  }
  return countedCatalog(catalog, declared.anonymous.epsilon !== undefined);
}
