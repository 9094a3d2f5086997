import { CONTEXT_NAMES } from '../events/context.js';
import { kindName, originOf } from '../events/field.js';
import type { EventSpec, TelemetryEvent } from '../events/spec.js';
import { own } from '../platform/json.js';
import type { Machine } from './machine.js';
import { createTextScanner, type Reading } from './text.js';
import type { Violation } from './violation.js';
import { type Place, walk } from './walk.js';

/** For each field its kind, as the record spells it, and for free text the strict rules that it is spared. */
export type FieldRules = Readonly<Record<string, { readonly kind: string; readonly strictBut?: readonly string[] }>>;

/** Scans a finished event. */
export type EventScanner = (event: TelemetryEvent, fields: FieldRules) => Violation | undefined;

/** A summary holds declared constants and numbers, and nothing else. */
export const SUMMARY_RULES: FieldRules = {
  period: { kind: 'oneOf' },
  install_age: { kind: 'oneOf' },
  counts: { kind: 'oneOf' },
};

/** The rules for the fields of an event. What the user types to be sent is theirs to judge, and is not strict. */
export function rulesFor({ fields, source }: EventSpec): FieldRules {
  const rules: Record<string, FieldRules[string]> = {};
  for (const [name, field] of Object.entries(fields)) {
    const value = field.kind === 'listOf' ? field.item : field;
    const strictBut = value.kind === 'text' && source !== 'user' ? (value.allow ?? []) : undefined;
    rules[name] = { kind: kindName(field), strictBut };
  }
  return rules;
}

function readingAt(place: Place, event: TelemetryEvent, fields: FieldRules): Reading {
  if (place[0] !== 'properties') return { origin: place[0] === 'event' ? 'constant' : 'made' };
  const name = place[1] as string;
  const field = own(fields, name);
  if (!field) return { origin: CONTEXT_NAMES.includes(name) ? 'made' : 'free' };
  // `other` is our word for a string that is no version.
  if (field.kind === 'version' && event.properties[name] === 'other') return { origin: 'made' };
  return { origin: originOf(field.kind), strictBut: field.strictBut };
}

/** The scanner inside the engine: it knows which parts of an event cannot have come from the user. */
export function createEventScanner(machine: Machine): EventScanner {
  const scanText = createTextScanner(machine);
  return (event, fields) => walk(event, scanText, { origin: 'constant' }, (place) => readingAt(place, event, fields));
}
