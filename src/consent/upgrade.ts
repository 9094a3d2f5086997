// Converts consent records from older askfirst releases in memory. `update` in `machine.ts` later stores the result.
import { readLegacy } from './legacy.js';
import { isRefusal } from './machine.js';
import type { ConsentRecord, Stored } from './record.js';
import type { Terms } from './terms.js';

/**
 * Converts the oldest consent formats to `answers`. Their five keys are removed, or an older askfirst would act on
 * stale values.
 */
function withAnswers(record: ConsentRecord, declared: Terms): ConsentRecord {
  const { agreed, refused, terms, refusedTerms, narrowedBy, ...rest } = record;
  return record.enabled ? { ...rest, answers: record.answers ?? readLegacy(record, declared) } : rest;
}

/**
 * Treats an unreadable record, or a refusal stored by an older askfirst, as a person's refusal, since older releases
 * did not always record who refused.
 */
function withHumanRefusal(record: ConsentRecord): ConsentRecord {
  const isInDoubt = record.fault || (record.mark === undefined && record.token === undefined);
  return isInDoubt && isRefusal(record) && !record.byAgent ? { ...record, personSaidNo: true } : record;
}

/**
 * Returns `stored` in the current format, whichever askfirst release wrote it. The format is detected from its shape.
 */
export function upgrade({ record, hasToken, defaultRecord }: Stored, declared: Terms): Stored {
  return {
    record: withHumanRefusal(withAnswers(record, declared)),
    hasToken,
    defaultRecord: defaultRecord && withHumanRefusal(defaultRecord),
  };
}
