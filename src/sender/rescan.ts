// The second scan, of what is read back from the queue. The checksum vouches for the scan against this machine's names.
import { scanSummary } from '../anonymous/scan.js';
import type { ConsentRecord } from '../consent/record.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { own } from '../platform/json.js';
import { createEventScanner, NO_MACHINE, rulesFor } from '../scan/event.js';

type Fields = Readonly<Record<string, Limits>>;

/** The fields that each yes gives an event. */
function agreedFields(record: ConsentRecord, event: string): Fields[] {
  const found = record.answers?.yeses.map((yes) => own(yes.events, event)?.fields) ?? [];
  return found.filter((fields) => fields !== undefined);
}

/** A function that tells whether a queued event passes the ordinary rules, with its fields as some yes has them. */
export function createRescan(): (event: TelemetryEvent, record: ConsentRecord) => boolean {
  const scan = createEventScanner(NO_MACHINE);
  return (event, record) => {
    const agreed = agreedFields(record, event.event);
    if (agreed.length > 0) return agreed.some((fields) => !scan(event, rulesFor(fields, false)));
    return isSummary(event.event) ? !scanSummary(scan, event) : !scan(event, {});
  };
}
