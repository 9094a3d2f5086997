import { faultOfAlias } from '../arguments/aliases.js';
import { isObject, own } from '../platform/json.js';
import { BUILT_IN_NAMES, builtInEvents, HEARTBEAT_FIELDS } from './built-in.js';
import { check, checkField, checkKeys, checkList, checkName, checkValue } from './check.js';
import { CONTEXT_NAMES } from './context.js';
import { type Declared, type EventDeclaration, SUMMARY_CONTEXT } from './declaration.js';
import { KINDS, kindOf } from './field.js';
import { counterField, type EventSpec } from './spec.js';

const LISTS = ['commands', 'flags', 'tasks', 'errorCodes', 'milestones', 'installMethods', 'launchSources'] as const;

/** The keys of `Declared`. */
export const DECLARED_KEYS: readonly string[] = [
  'events',
  ...LISTS,
  'aliases',
  'counters',
  'heartbeat',
  'feedback',
  'anonymous',
];

function checkAliases({ aliases, commands, flags }: Declared): void {
  check(isObject(aliases), 'aliases', "must be an object, as in { ls: 'list', '-a': 'all' }");
  for (const [alias, target] of Object.entries(aliases)) {
    const fault = faultOfAlias(alias, target, { commands, flags });
    check(fault === undefined, `aliases: "${alias}"`, fault ?? '');
  }
}

function checkCounters(counters: NonNullable<Declared['counters']>): void {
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

/** `bases` are the built-in events that this one adds to. */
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
    checkField(field, KINDS, place);
  }
  if (event.by === undefined) return;
  const by = typeof event.by === 'string' ? own({ ...base?.fields, ...fields }, event.by) : undefined;
  check(
    by && by.kind !== 'listOf' && kindOf(by).labels,
    `${where}: by`,
    'must name one of its fields that has a closed set of values',
  );
}

function checkAnonymous(anonymous: NonNullable<Declared['anonymous']>): void {
  checkKeys(anonymous, 'anonymous', ['every', 'epsilon', 'context']);
  const { every = 'week', epsilon = 1, context = [] } = anonymous;
  checkValue(every === 'day' || every === 'week', 'anonymous: every', 'day or week', every);
  checkValue(Number.isFinite(epsilon) && epsilon > 0, 'anonymous: epsilon', 'a number above 0', epsilon);
  const isKnown = Array.isArray(context) && context.every((name) => SUMMARY_CONTEXT.includes(name));
  check(isKnown, 'anonymous: context', `must be a list with any of ${SUMMARY_CONTEXT.join(', ')}`);
}

function basesOf(name: string, declared: Declared): EventSpec[] {
  const names = name === 'command_executed' ? [name, 'command_failed'] : [name];
  return builtInEvents(declared).filter((spec) => names.includes(spec.name));
}

/** Throws for a wrong declaration, naming the event and field. */
export function checkDeclaration(declared: Declared): void {
  const { events = {}, counters, anonymous } = declared;
  if (anonymous !== undefined) checkAnonymous(anonymous);
  for (const list of LISTS) checkList(declared[list], list);
  if (declared.aliases !== undefined) checkAliases(declared);
  if (counters !== undefined) checkCounters(counters);
  check(isObject(events), 'events', 'must be an object');
  for (const [name, event] of Object.entries(events)) {
    // Every run of the host comes here, and most have no need to build the built-in events.
    checkEvent(name, event, BUILT_IN_NAMES.includes(name) ? basesOf(name, declared) : []);
  }
}
