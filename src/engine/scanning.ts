// Scans a draft. A leak costs the whole event, or only its field if that is `where` or has `onLeak: 'omit'`.
import { type EventSpec, isWhere, type TelemetryEvent } from '../declaration/spec.js';
import type { Draft } from '../events/builder.js';
import { type EventScanner, isOmittedOnLeak, rulesFor } from '../scan/event.js';
import type { Violation } from '../scan/violation.js';
import type { Drop } from './results.js';

/** An event that passed the scanner, and the fields that it lost for that. */
export interface Scanned {
  readonly event: TelemetryEvent;
  readonly omitted: Drop[];
}

/** What `onDrop` is told of a violation. */
export function rejected(event: string, violation: Violation): Drop {
  const reason = `${violation.rule} at ${violation.path}: ${violation.reason}`;
  return { event, outcome: 'rejected', reason, violation };
}

function onlyField(event: TelemetryEvent, name: string): TelemetryEvent {
  return { ...event, properties: { [name]: event.properties[name] ?? null } };
}

/** Deletes from the draft each field that may be omitted and leaks, and then scans all that is left. */
export function scanDraft(scan: EventScanner, spec: EventSpec, { event, whole }: Draft): Scanned | Drop {
  // What the user types to be sent is theirs to judge, and gets no strict rules.
  const rules = rulesFor(spec.fields, spec.source !== 'user');
  // Text is scanned whole first, and then as it would leave.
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
