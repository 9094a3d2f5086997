import type { Scope } from '../consent/scope.js';
import { isObject } from '../platform/json.js';
import { builtInEvents } from './built-in.js';
import { check, checkField, checkKeys, checkList, checkName } from './check.js';
import { CONTEXT_NAMES } from './context.js';
import type { Declared } from './declaration.js';
import type { EventSpec } from './spec.js';
import { kindOf } from './values.js';

/** Every event that a host can send, by name. */
export type Catalog = ReadonlyMap<string, EventSpec>;

const LISTS = ['commands', 'flags', 'tasks', 'errorCodes', 'milestones', 'installMethods', 'launchSources'] as const;

/** The keys of `Declared`. */
export const DECLARED_KEYS: readonly string[] = ['events', ...LISTS, 'counters', 'heartbeat', 'feedback'];

function checkCounters(counters: Declared['counters'] = {}): void {
  check(isObject(counters), 'counters', 'must be an object of lists');
  for (const [counter, names] of Object.entries(counters)) {
    checkName(counter, `counter "${counter}"`);
    checkList(names ?? null, `counter "${counter}"`);
  }
}

/** Checks a declaration and joins it with the built-in events. Throws, naming the event and field. */
export function catalogOf(declared: Declared): Catalog {
  for (const list of LISTS) checkList(declared[list], list);
  checkCounters(declared.counters);
  const { events = {} } = declared;
  check(isObject(events), 'events', 'must be an object');
  const builtIn = new Map(builtInEvents(declared).map((spec) => [spec.name, spec]));
  const catalog = new Map<string, EventSpec>();

  for (const [name, event] of Object.entries(events)) {
    const where = `event "${name}"`;
    const base = builtIn.get(name);
    checkName(name, where);
    checkKeys(event, where, ['purpose', 'sample', 'fields']);
    check(!base || base.source === 'measurement', where, 'is built in; choose another name');
    const { purpose = base?.purpose, sample = base?.sample ?? 1, fields = {} } = event;
    check(typeof purpose === 'string' && purpose.trim(), where, 'needs a purpose, which users will read');
    check(typeof sample === 'number' && sample >= 0 && sample <= 1, where, 'needs a sample from 0 to 1');
    check(isObject(fields), where, 'needs an object for fields');
    // What `record` adds belongs to the run, however that ends.
    const failed = name === 'command_executed' ? builtIn.get('command_failed') : undefined;
    for (const [fieldName, field] of Object.entries(fields)) {
      const place = `${where}, field "${fieldName}"`;
      const taken = [base, failed].some((spec) => spec && Object.hasOwn(spec.fields, fieldName));
      checkName(fieldName, place);
      check(!taken && !CONTEXT_NAMES.includes(fieldName), place, 'is built in; choose another name');
      checkField(field, place);
    }
    const source = base?.source ?? 'host';
    catalog.set(name, { name, source, purpose, sample, fields: { ...base?.fields, ...fields } });
  }

  for (const [name, spec] of builtIn) if (!catalog.has(name)) catalog.set(name, spec);
  const failed = declared.commands && catalog.get('command_failed');
  if (failed) {
    catalog.set(failed.name, { ...failed, fields: { ...failed.fields, ...events.command_executed?.fields } });
  }
  return catalog;
}

/** The kind of each field of an event. */
export function kindsOf(spec: EventSpec): Record<string, string> {
  return Object.fromEntries(Object.entries(spec.fields).map(([name, field]) => [name, kindOf(field)]));
}

/** What a yes to this catalog covers. Events that the user sends one at a time need no standing yes. */
export function scopeOf(catalog: Catalog): Scope {
  const standing = [...catalog.values()].filter((spec) => spec.source !== 'user');
  return Object.fromEntries(standing.map((spec) => [spec.name, kindsOf(spec)]));
}
