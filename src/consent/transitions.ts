// How each decision changes the record, as pure functions. `undefined` leaves the record as it is.
//
// Older versions of a host may share the record, and send all that `enabled` and `agreed` allow. So `agreed` names
// only what may leave as single events, and `local` is stored as a no.
import { agreedTerms } from './coverage.js';
import type { ConsentRecord, DecidedBy } from './record.js';
import { isNamedIn, scopeOf } from './scope.js';
import { allowSingleEvents, join, type Term } from './terms.js';

/** A new record, and what becomes of the ID, queue, counts and history. */
export interface Transition {
  readonly record: ConsentRecord;
  readonly data: 'kept' | 'erased' | 'erased_but_history';
}

/** Who decided, and when. */
export interface Decided {
  readonly by: DecidedBy;
  readonly at: string;
}

function decided({ greeted, feedback }: ConsentRecord, enabled: boolean, { by, at }: Decided): ConsentRecord {
  return { version: 1, decided: true, enabled, at, by, greeted, feedback };
}

const standsFor = (record: ConsentRecord, destination: string): boolean =>
  record.enabled && record.destination === destination;

function withTerms(record: ConsentRecord, terms: readonly Term[]): ConsentRecord {
  return { ...record, agreed: scopeOf(allowSingleEvents(terms) ? terms : [], record.agreed), terms };
}

/**
 * A yes to `shown`, less `leftOut`. A whole yes adds to an earlier one, and a partial one replaces it. Only a yes to
 * the same destination, or the repair of a record, keeps the stored data.
 */
export function accept(
  before: ConsentRecord,
  destination: string,
  shown: readonly Term[],
  when: Decided,
  leftOut: readonly Term[] = [],
): Transition {
  const continues = standsFor(before, destination);
  const data = continues || before.fault === 'unreadable' ? 'kept' : before.local ? 'erased_but_history' : 'erased';
  const yes = { ...decided(before, true, when), destination, ...(continues && { narrowedBy: before.narrowedBy }) };
  if (leftOut.length > 0) {
    const chosen = shown.filter((term) => !leftOut.includes(term));
    // Another version of the host may have events that this one does not, and a no to those stands.
    const isShown = (event: string): boolean => Object.hasOwn(scopeOf(shown), event);
    const unseen = Object.entries((continues && before.refused) || {}).filter(([event]) => !isShown(event));
    return { record: withTerms({ ...yes, refused: scopeOf(leftOut, Object.fromEntries(unseen)) }, chosen), data };
  }
  const earlier = continues ? agreedTerms(before, shown) : [];
  return { record: withTerms({ ...yes, agreed: continues ? before.agreed : {} }, join(earlier, shown)), data };
}

/** A no. */
export function decline(before: ConsentRecord, when: Decided): Transition {
  return { record: decided(before, false, when), data: 'erased' };
}

/** A no to sending, with events kept for the user to read. */
export function keepLocal(before: ConsentRecord, when: Decided): Transition {
  return { record: { ...decided(before, false, when), local: true }, data: before.local ? 'kept' : 'erased' };
}

/** A persistent skip. It never replaces a decision. */
export function skip(before: ConsentRecord, at: string): Transition | undefined {
  return before.decided ? undefined : decline(before, { by: 'skip', at });
}

/** The answer about `changes`, which are among `declared`. It needs the earlier yes to stand still. */
export function amend(
  before: ConsentRecord,
  destination: string,
  declared: readonly Term[],
  changes: readonly Term[],
  yes: boolean,
): Transition | undefined {
  if (!standsFor(before, destination)) return undefined;
  const agreed = agreedTerms(before, declared);
  if (yes) return { record: withTerms(before, join(agreed, changes)), data: 'kept' };
  const refused = scopeOf(
    changes.filter((term) => !isNamedIn(before.agreed, term)),
    before.refused,
  );
  const refusedTerms = join(before.refusedTerms ?? [], changes);
  return { record: { ...before, terms: agreed, refused, refusedTerms }, data: 'kept' };
}

/**
 * What a run does to a yes unasked, since it only narrows it. An older version's yes gets its details. A host that
 * sends summaries gives up single events, and with them the ID. Each `version` of it does so once: a later yes to
 * single events was given to another version that is still in use.
 */
export function narrow(
  before: ConsentRecord,
  destination: string,
  declared: readonly Term[],
  version: string,
): Transition | undefined {
  if (!standsFor(before, destination)) return undefined;
  const agreed = agreedTerms(before, declared);
  if (allowSingleEvents(declared) || !allowSingleEvents(agreed) || before.narrowedBy === version) {
    return agreed.length > (before.terms?.length ?? 0)
      ? { record: { ...before, terms: agreed }, data: 'kept' }
      : undefined;
  }
  const kept = agreed.filter(({ about }) => about !== 'id' && about !== 'trace' && about !== 'detail');
  const summaries = declared.filter(({ about }) => about === 'detail' || about === 'by');
  return { record: withTerms({ ...before, agreed: {}, narrowedBy: version }, join(kept, summaries)), data: 'erased' };
}
