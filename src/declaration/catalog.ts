import { builtInEvents } from './built-in.js';
import type { Options } from './options.js';
import type { Catalog, EventSpec } from './spec.js';

/** The events of `catalog` that can occur. Without an ID there is none whose events could be erased. */
export function possibleEvents(catalog: Catalog, hasId: boolean): EventSpec[] {
  return [...catalog.values()].filter(({ name }) => hasId || name !== 'deletion_request');
}

/** The host's events, joined with the built-in ones. The declaration must have been checked. */
export function catalogOf(declared: Options): Catalog {
  const { events = {} } = declared;
  const builtIn = new Map(builtInEvents(declared).map((spec) => [spec.name, spec]));
  const catalog = new Map<string, EventSpec>();
  for (const [name, event] of Object.entries(events)) {
    const base = builtIn.get(name);
    const { purpose = base?.purpose ?? '', sample = base?.sample ?? 1 } = event;
    const fields = { ...base?.fields, ...event.fields };
    catalog.set(name, { ...base, name, source: base?.source ?? 'host', purpose, sample, fields });
  }
  for (const [name, spec] of builtIn) if (!catalog.has(name)) catalog.set(name, spec);
  // What `record` adds belongs to the run, however that ends.
  const failed = declared.commands && catalog.get('command_failed');
  if (failed) {
    catalog.set(failed.name, { ...failed, fields: { ...failed.fields, ...events.command_executed?.fields } });
  }
  return catalog;
}
