import { CONTEXT_NAMES } from '../declaration/context.js';
import { partsOfLabel } from '../declaration/flags.js';
import { findKind } from '../declaration/kinds/index.js';
import type { Limits } from '../declaration/kinds/kind.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { type Json, own } from '../platform/json.js';
import type { Machine } from './machine.js';
import { createTextScanner, type ScanMode } from './text.js';
import type { Violation } from './violation.js';
import { type JsonPath, walk } from './walk.js';

/** Scanner options with no machine names or secrets to look for, so that only the generic PII rules apply. */
export const NO_MACHINE: Machine = { hostname: '', username: '', home: '', env: {} };

/**
 * The scan settings for each field of an event. `placeholder` is a fallback value that askfirst itself writes, and
 * which is not scanned.
 */
export type FieldRules = Readonly<Record<string, ScanMode & { readonly placeholder?: string }>>;

/** Scans a complete event for personal data, and returns the highest-priority violation, if any. */
export type EventScanner = (event: TelemetryEvent, fields: FieldRules) => Violation | undefined;

/**
 * Returns true for a free-text field that is omitted when it contains personal data, so that the rest of the event is
 * still sent.
 */
export function isOmittedOnLeak(field: Limits): boolean {
  return findKind(field)?.freeText?.(field).isOmittedOnLeak ?? false;
}

/**
 * Returns the personal-data scan settings for an event's fields. With `isStrict`, free text is also checked for host
 * names, relative paths and IDs, unless the field allows them. A field of an unknown type is scanned as user input.
 */
export function rulesFor(fields: Readonly<Record<string, Limits>>, isStrict: boolean): FieldRules {
  const rules: Record<string, FieldRules[string]> = {};
  for (const [name, field] of Object.entries(fields)) {
    const kind = findKind(field);
    const strictExcept = isStrict ? kind?.freeText?.(field).allow : undefined;
    rules[name] = { origin: kind?.origin ?? 'free', strictExcept, placeholder: kind?.placeholder };
  }
  return rules;
}

function readingAt(place: JsonPath, event: TelemetryEvent, fields: FieldRules): ScanMode {
  if (place[0] !== 'properties') return { origin: place[0] === 'event' ? 'constant' : 'made' };
  const name = place[1] as string;
  const field = own(fields, name);
  if (!field) return { origin: CONTEXT_NAMES.includes(name) ? 'made' : 'free' };
  const isOurWord = field.placeholder !== undefined && event.properties[name] === field.placeholder;
  return isOurWord ? { origin: 'made' } : field;
}

function withFlagValuesApart(event: TelemetryEvent, fields: FieldRules): TelemetryEvent {
  const labels = fields.flag_values?.origin === 'constant' && event.properties.flag_values;
  if (!Array.isArray(labels)) return event;
  const flag_values = labels.flatMap((label): Json[] => (typeof label === 'string' ? partsOfLabel(label) : [label]));
  return { ...event, properties: { ...event.properties, flag_values } };
}

/**
 * Creates the PII scanner for events. It skips values that askfirst generates, and checks declared constants less
 * strictly than values that may come from the user.
 */
export function createEventScanner(machine: Machine): EventScanner {
  const scanText = createTextScanner(machine);
  return (given, fields) => {
    const event = withFlagValuesApart(given, fields);
    return walk(event, scanText, { origin: 'constant' }, (place) => readingAt(place, event, fields));
  };
}
