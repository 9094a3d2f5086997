// Scans a newly built event for personal data. A hit drops the whole event, or only the field if that is `where` or has
// `onLeak: 'omit'`.
import { type EventSpec, isWhere, type TelemetryEvent } from '../declaration/spec.js';
import type { Draft } from '../events/builder.js';
import { type EventScanner, isOmittedOnLeak, rulesFor } from '../scan/event.js';
import type { Violation } from '../scan/violation.js';
import type { Drop } from './results.js';

/** An event that passed the personal-data scanner, and the fields that had to be removed for it to pass. */
export interface Scanned {
  readonly event: TelemetryEvent;
  readonly omitted: Drop[];
}

/** Converts a scanner violation into the report that the `onDrop` callback receives. */
export function rejected(event: string, violation: Violation): Drop {
  const reason = `${violation.rule} at ${violation.path}: ${violation.reason}`;
  return { event, outcome: 'rejected', reason, violation };
}

function onlyField(event: TelemetryEvent, name: string): TelemetryEvent {
  return { ...event, properties: { [name]: event.properties[name] ?? null } };
}

/**
 * Scans an event for personal data. Fields that may be omitted are removed if they fail, and any other hit rejects the
 * event.
 */
export function scanDraft(scan: EventScanner, spec: EventSpec, { event, whole }: Draft): Scanned | Drop {
  // Text that the user typed in order to send it, such as feedback, is exempt from the strict rules.
  const rules = rulesFor(spec.fields, spec.source !== 'user');
  // Scan text both before and after truncation, since a cut could hide a secret from the scanner.
  const forms = whole ? [whole, event] : [event];
  function violationIn(events: TelemetryEvent[]): Violation | undefined {
    for (const form of events) {
      const violation = scan(form, rules);
      if (violation) return violation;
    }
    return undefined;
  }

  const omitted: Drop[] = [];
  for (const [name, field] of Object.entries(spec.fields)) {
    const violation =
      (isOmittedOnLeak(field) || isWhere(spec, name)) && violationIn(forms.map((form) => onlyField(form, name)));
    if (!violation) continue;
    for (const form of forms) delete form.properties[name];
    const drop = rejected(spec.name, violation);
    omitted.push({ ...drop, reason: `${drop.reason}. Only this field is left out`, field: name });
  }
  const violation = violationIn(forms);
  return violation ? rejected(spec.name, violation) : { event, omitted };
}
