// How each decision changes the record, as pure functions. `undefined` leaves the record as it is.
import { currentAnswers, storedAnswers } from './answers.js';
import { keepsLegacyYes, writeLegacy } from './legacy.js';
import type { ConsentRecord, DecidedBy } from './record.js';
import { leaveOut, namesIn } from './selection.js';
import { type Answers, addScreen, covers, type Terms } from './terms.js';

/** A new record, and what becomes of the stored data. If it is `narrowed`, all that waits to be sent is deleted. */
export interface Transition {
  readonly record: ConsentRecord;
  readonly data: 'kept' | 'narrowed' | 'erased' | 'erased_but_history';
}

/** Who decided, and when. */
export interface Decided {
  readonly by: DecidedBy;
  readonly at: string;
}

/** What a host asks for. */
export interface Request {
  readonly destination: string;
  readonly declared: Terms;
}

/** What the data folder holds that was collected under a yes, which is all that is known when the record is broken. */
export type Collected = 'nothing' | 'summaries' | 'single_events';

function decided({ greeted, feedback }: ConsentRecord, enabled: boolean, { by, at }: Decided): ConsentRecord {
  return { version: 1, decided: true, enabled, at, by, greeted, feedback };
}

function isYesTo(record: ConsentRecord, destination: string): boolean {
  return record.enabled && record.destination === destination;
}

/** `before`, a yes, with other answers. If they allow less than it did, that is a narrowing. */
function withAnswers(before: ConsentRecord, declared: Terms, answers: Answers, answered?: Terms): Transition {
  const stillStands = (earlier: Terms): boolean => answers.yeses.some((yes) => covers(yes, earlier));
  return {
    record: { ...before, answers, ...writeLegacy(answers.yeses, answered) },
    data: storedAnswers(before, declared).yeses.every(stillStands) ? 'kept' : 'narrowed',
  };
}

/** What becomes of the data at a yes that follows no readable one. */
function dataAtFirstYes(
  before: ConsentRecord,
  shown: Terms,
  isWhole: boolean,
  collected: Collected,
): Transition['data'] {
  if (before.fault !== 'unreadable') return before.local ? 'erased_but_history' : 'erased';
  if (collected === 'nothing') return 'erased_but_history';
  const givesUpEvents = collected === 'single_events' && shown.summaries !== null;
  return isWhole && !givesUpEvents ? 'kept' : 'narrowed';
}

/** A yes to all that is declared, less the names `leftOut`. A whole yes joins earlier ones; a partial one replaces them. */
export function accept(
  before: ConsentRecord,
  { destination, declared }: Request,
  when: Decided,
  leftOut: readonly string[] = [],
  collected: Collected = 'nothing',
): Transition {
  const shown = leaveOut(declared, leftOut);
  const isWhole = leftOut.length === 0;
  if (!isYesTo(before, destination)) {
    const answers = { yeses: [shown], asked: [], leftOut };
    return {
      record: { ...decided(before, true, when), destination, answers, ...writeLegacy(answers.yeses, declared) },
      data: dataAtFirstYes(before, shown, isWhole, collected),
    };
  }
  const earlier = currentAnswers(before, declared);
  // Another version of the host may have names that this one does not, and a no to those stands.
  const known = namesIn(declared);
  const unknown = earlier.leftOut.filter((name) => !known.includes(name));
  const yeses = isWhole ? addScreen(earlier.yeses, shown) : [shown];
  const answers = { yeses, asked: [], leftOut: [...unknown, ...leftOut] };
  const next = withAnswers({ ...before, ...when }, declared, answers, declared);
  return isWhole || keepsLegacyYes(before, next.record, declared) ? next : { ...next, data: 'narrowed' };
}

/** The answer to a question about changes: a yes to `offer`, or a no if there is none. The earlier yes must still stand. */
export function amend(
  before: ConsentRecord,
  { destination, declared }: Request,
  offer?: Terms,
): Transition | undefined {
  if (!isYesTo(before, destination)) return undefined;
  const earlier = currentAnswers(before, declared);
  // The user may have left something out, in another terminal, since the offer was made.
  const yeses = offer ? addScreen(earlier.yeses, leaveOut(offer, earlier.leftOut)) : earlier.yeses;
  const isOpen = (screen: Terms): boolean => !yeses.some((yes) => covers(yes, screen));
  const asked = addScreen(earlier.asked, leaveOut(declared, earlier.leftOut)).filter(isOpen);
  return withAnswers(before, declared, { ...earlier, yeses, asked }, declared);
}

/** All that a run does to a yes unasked: it stores the answers of an earlier form, or gives up single events. */
export function bringUpToDate(before: ConsentRecord, { destination, declared }: Request): Transition | undefined {
  if (!isYesTo(before, destination)) return undefined;
  const answers = currentAnswers(before, declared);
  if (answers === before.answers) return undefined;
  const changed = withAnswers(before, declared, answers);
  // An earlier version that shares the record goes on reading what it wrote.
  return changed.data === 'kept' ? { record: { ...before, answers }, data: 'kept' } : changed;
}

/** A no. */
export function decline(before: ConsentRecord, when: Decided): Transition {
  return { record: decided(before, false, when), data: 'erased' };
}

/** A no to sending, with events kept for the user to read. To an earlier version it is a plain no. */
export function keepLocal(before: ConsentRecord, when: Decided): Transition {
  return { record: { ...decided(before, false, when), local: true }, data: before.local ? 'kept' : 'erased' };
}

/** A no that the user did not give. If it `lapses`, the host's `askAgainDays` ends it. */
export function skip(before: ConsentRecord, at: string, lapses: boolean): Transition {
  return { record: { ...decided(before, false, { by: 'skip', at }), ...(lapses && { lapses }) }, data: 'erased' };
}
