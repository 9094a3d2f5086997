import { isObject, own } from '../platform/json.js';
import { BUILT_IN_NAMES, builtInEvents, HEARTBEAT_FIELDS } from './built-in.js';
import { check, checkKeys, checkList, checkName } from './check.js';
import { CONTEXT_NAMES } from './context.js';
import { checkField, kindOf } from './kinds/index.js';
import type { EventDeclaration, EventDeclarations, Options } from './options.js';
import { counterField, type EventSpec } from './spec.js';

/**
 * Validates the `counters` option. Throws if a counter's generated field name collides with another heartbeat field.
 */
export function checkCounters(counters: NonNullable<Options['counters']>): void {
  check(isObject(counters), 'counters', 'must be an object of lists');
  const taken = [...CONTEXT_NAMES, ...HEARTBEAT_FIELDS];
  for (const [counter, names] of Object.entries(counters)) {
    const where = `counter "${counter}"`;
    checkName(counter, where);
    checkList(names ?? null, where);
    for (const key of names.map((name) => counterField(counter, name))) {
      check(!taken.includes(key), where, `repeats the field "${key}"`);
      taken.push(key);
    }
  }
}

/** Validates one declared event. `bases` are the built-in events that it extends, if any. */
function checkEvent(name: string, event: EventDeclaration, bases: EventSpec[]): void {
  const where = `event "${name}"`;
  const [base] = bases;
  checkName(name, where);
  checkKeys(event, where, ['purpose', 'sample', 'fields', 'by']);
  check(!base || base.source === 'measurement', where, 'is built in; choose another name');
  const { purpose = base?.purpose, sample = 1, fields = {} } = event;
  check(typeof purpose === 'string' && purpose.trim(), where, 'needs a purpose, which users will read');
  check(typeof sample === 'number' && sample >= 0 && sample <= 1, where, 'needs a sample from 0 to 1');
  check(isObject(fields), where, 'needs an object for fields');
  for (const [fieldName, field] of Object.entries(fields)) {
    const place = `${where}, field "${fieldName}"`;
    const taken = CONTEXT_NAMES.includes(fieldName) || bases.some((spec) => Object.hasOwn(spec.fields, fieldName));
    checkName(fieldName, place);
    check(!taken, place, 'is built in; choose another name');
    checkField(field, place);
  }
  if (event.by === undefined) return;
  const by = typeof event.by === 'string' ? own({ ...base?.fields, ...fields }, event.by) : undefined;
  check(
    by && !kindOf(by).isList && kindOf(by).labels,
    `${where}: by`,
    'must name one of its fields that has a closed set of values',
  );
}

function basesOf(name: string, options: Options): EventSpec[] {
  const names = name === 'command_executed' ? [name, 'command_failed'] : [name];
  return builtInEvents(options).filter((spec) => names.includes(spec.name));
}

/** Validates the `events` option. Throws an error that names the invalid event and field. */
export function checkEvents(events: EventDeclarations, options: Options): void {
  check(isObject(events), 'events', 'must be an object');
  for (const [name, event] of Object.entries(events)) {
    // This runs at every start of the tool, so build the built-in events' definitions only if the tool extends one.
    checkEvent(name, event, BUILT_IN_NAMES.includes(name) ? basesOf(name, options) : []);
  }
}
