import { builtInEvents } from './built-in.js';
import type { Options } from './options.js';
import type { Catalog, EventSpec } from './spec.js';

/** Returns the events that this install can send. `deletion_request` is left out if there is no install ID to erase. */
export function possibleEvents(catalog: Catalog, hasId: boolean): EventSpec[] {
  return [...catalog.values()].filter(({ name }) => hasId || name !== 'deletion_request');
}

/** Merges the tool's own events with the built-in events. The options must have been validated. */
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
  // Custom fields of `command_executed` describe the run however it ends, so `command_failed` gets them too.
  const failed = declared.commands && catalog.get('command_failed');
  if (failed) {
    catalog.set(failed.name, { ...failed, fields: { ...failed.fields, ...events.command_executed?.fields } });
  }
  return catalog;
}
