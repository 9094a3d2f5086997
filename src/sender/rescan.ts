// Scans events for personal data again when they are read from the queue. The check for this machine's names is not
// repeated: each line's checksum shows that it passed that check when it was queued.
import { scanSummary } from '../anonymous/scan.js';
import type { ConsentRecord } from '../consent/record.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { own } from '../platform/json.js';
import { createEventScanner, NO_MACHINE, rulesFor } from '../scan/event.js';

type Fields = Readonly<Record<string, Limits>>;

/** Returns the field definitions of `event` from each stored consent that covers it. */
function agreedFields(record: ConsentRecord, event: string): Fields[] {
  const found = record.answers?.yeses.map((yes) => own(yes.events, event)?.fields) ?? [];
  return found.filter((fields) => fields !== undefined);
}

/**
 * Creates a function that returns true if a queued event still passes the personal-data scanner, under the field
 * definitions of any stored consent.
 */
export function createRescan(): (event: TelemetryEvent, record: ConsentRecord) => boolean {
  const scan = createEventScanner(NO_MACHINE);
  return (event, record) => {
    const agreed = agreedFields(record, event.event);
    if (agreed.length > 0) return agreed.some((fields) => !scan(event, rulesFor(fields, false)));
    return isSummary(event.event) ? !scanSummary(scan, event) : !scan(event, {});
  };
}
