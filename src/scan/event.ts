import { CONTEXT_NAMES } from '../events/context.js';
import type { Limits } from '../events/limits.js';
import type { TelemetryEvent } from '../events/spec.js';
import { own } from '../platform/json.js';
import type { Machine } from './machine.js';
import { createTextScanner, type Origin, type Reading } from './text.js';
import type { Violation } from './violation.js';
import { type Place, walk } from './walk.js';

/** How closely each field of an event is read. */
export type FieldRules = Readonly<Record<string, Reading & { readonly isVersion?: boolean }>>;

/** Scans a finished event. */
export type EventScanner = (event: TelemetryEvent, fields: FieldRules) => Violation | undefined;

/** The kinds of field that can send nothing of the user's. Any other is `free`. */
const ORIGINS: Readonly<Record<string, Origin>> = {
  oneOf: 'constant',
  count: 'constant',
  errorCode: 'constant',
  context: 'made',
  duration: 'made',
  hashed: 'made',
};

/** True for free text, or a list of it, that is left out of its event if it leaks. */
export function isOmittedOnLeak(field: Limits): boolean {
  const { onLeak }: Limits & { onLeak?: string } = field.item ?? field;
  return onLeak === 'omit';
}

/** The rules for these fields. With `isStrict`, free text gets the strict rules too, but for those that it allows. */
export function rulesFor(fields: Readonly<Record<string, Limits>>, isStrict: boolean): FieldRules {
  const rules: Record<string, FieldRules[string]> = {};
  for (const [name, field] of Object.entries(fields)) {
    const { kind, allow = [] }: Limits & { allow?: readonly string[] } = field.item ?? field;
    const strictBut = isStrict && kind === 'text' ? allow : undefined;
    rules[name] = { origin: own(ORIGINS, kind) ?? 'free', strictBut, isVersion: field.kind === 'version' };
  }
  return rules;
}

function readingAt(place: Place, event: TelemetryEvent, fields: FieldRules): Reading {
  if (place[0] !== 'properties') return { origin: place[0] === 'event' ? 'constant' : 'made' };
  const name = place[1] as string;
  const field = own(fields, name);
  if (!field) return { origin: CONTEXT_NAMES.includes(name) ? 'made' : 'free' };
  // `other` is our word for a string that is no version.
  if (field.isVersion && event.properties[name] === 'other') return { origin: 'made' };
  return field;
}

/** The scanner inside the engine: it knows which parts of an event cannot have come from the user. */
export function createEventScanner(machine: Machine): EventScanner {
  const scanText = createTextScanner(machine);
  return (event, fields) => walk(event, scanText, { origin: 'constant' }, (place) => readingAt(place, event, fields));
}
