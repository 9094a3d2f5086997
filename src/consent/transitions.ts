// How each decision changes the record, as pure functions. `undefined` leaves the record as it is.
import type { ConsentRecord, DecidedBy } from './record.js';
import { merge, type Scope } from './scope.js';

/** A new record, and whether the ID, queue, counters and history go with the old one. */
export interface Transition {
  readonly record: ConsentRecord;
  readonly erase: boolean;
}

function decided(before: ConsentRecord, enabled: boolean, by: DecidedBy, at: string): ConsentRecord {
  return { version: 1, decided: true, enabled, at, by, greeted: before.greeted, feedback: before.feedback };
}

/** A yes to `shown`. Only a yes to the same destination, or the repair of a record, keeps the stored data. */
export function accept(
  before: ConsentRecord,
  destination: string,
  shown: Scope,
  by: DecidedBy,
  at: string,
): Transition {
  const continues = before.enabled && before.destination === destination;
  const agreed = continues ? merge(before.agreed ?? {}, shown) : shown;
  return {
    record: { ...decided(before, true, by, at), destination, agreed },
    erase: !continues && before.fault !== 'unreadable',
  };
}

/** A no. */
export function decline(before: ConsentRecord, by: DecidedBy, at: string): Transition {
  return { record: decided(before, false, by, at), erase: true };
}

/** A persistent skip. It never replaces a decision. */
export function skip(before: ConsentRecord, at: string): Transition | undefined {
  return before.decided ? undefined : decline(before, 'skip', at);
}

/** The answer about additions. It needs the earlier yes to stand still. */
export function amend(before: ConsentRecord, destination: string, added: Scope, yes: boolean): Transition | undefined {
  if (!before.enabled || before.destination !== destination) return undefined;
  const list = yes ? 'agreed' : 'refused';
  return { record: { ...before, [list]: merge(before[list] ?? {}, added) }, erase: false };
}
