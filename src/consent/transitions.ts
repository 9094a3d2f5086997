// How each decision changes the record, as pure functions. `undefined` leaves the record as it is.

import { failure } from '../platform/attempt.js';
import { asCount } from '../platform/json.js';
import { currentAnswers, storedAnswers } from './answers.js';
import { keepsLegacyYes, writeLegacy } from './legacy.js';
import type { ConsentRecord, DecidedBy } from './record.js';
import { hasPersonsNo } from './record.js';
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
  /** A coding agent runs the host. */
  readonly underAgent?: boolean;
}

/** What a host asks for. */
export interface Request {
  readonly destination: string;
  readonly declared: Terms;
}

/** What the data folder holds that was collected under a yes, which is all that is known when the record is broken. */
export type Collected = 'nothing' | 'summaries' | 'single_events';

function decided(before: ConsentRecord, enabled: boolean, { by, at }: Decided): ConsentRecord {
  const { greeted, feedback } = before;
  const personSaidNo = (!enabled && hasPersonsNo(before)) || undefined;
  return { version: 1, decided: true, enabled, at, by, greeted, feedback, personSaidNo };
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

/**
 * A yes to all that is declared, less the names `leftOut`. A whole yes joins earlier ones. A partial one replaces them,
 * and so does a person's after an agent's. Throws `NEEDS_PERSON` if an agent would lift a person's no.
 */
export function accept(
  before: ConsentRecord,
  { destination, declared }: Request,
  when: Decided,
  leftOut: readonly string[] = [],
  collected: Collected = 'nothing',
): Transition {
  const shown = leaveOut(declared, leftOut);
  const isWhole = leftOut.length === 0;
  const isNew =
    !isYesTo(before, destination) || !currentAnswers(before, declared).yeses.some((yes) => covers(yes, shown));
  if (when.underAgent && isNew && hasPersonsNo(before)) throw failure('NEEDS_PERSON');
  const byAgent = (when.underAgent && (isNew || before.byAgent)) || undefined;
  if (!isYesTo(before, destination)) {
    const answers = { yeses: [shown], asked: [], leftOut };
    return {
      record: {
        ...decided(before, true, when),
        byAgent,
        destination,
        answers,
        ...writeLegacy(answers.yeses, declared),
      },
      data: dataAtFirstYes(before, shown, isWhole, collected),
    };
  }
  const earlier = currentAnswers(before, declared);
  // Another version of the host may have names that this one does not, and a no to those stands.
  const known = namesIn(declared);
  const unknown = earlier.leftOut.filter((name) => !known.includes(name));
  const replacesAgents = before.byAgent && !when.underAgent;
  const yeses = isWhole && !replacesAgents ? addScreen(earlier.yeses, shown) : [shown];
  const personSaidNo = when.underAgent ? before.personSaidNo : undefined;
  const answers = { yeses, asked: [], leftOut: [...unknown, ...leftOut] };
  const next = withAnswers({ ...before, by: when.by, at: when.at, byAgent, personSaidNo }, declared, answers, declared);
  return isWhole || keepsLegacyYes(before, next.record, declared) ? next : { ...next, data: 'narrowed' };
}

/** What became of a question about changes: a yes to `offer`, a no, or no answer. */
export type Amendment = { readonly offer: Terms; readonly underAgent: boolean } | 'no' | 'unanswered';

/** Stores that. The earlier yes must still stand. */
export function amend(
  before: ConsentRecord,
  { destination, declared }: Request,
  answer: Amendment,
): Transition | undefined {
  if (!isYesTo(before, destination)) return undefined;
  const { offer, underAgent } = typeof answer === 'object' ? answer : {};
  const earlier = currentAnswers(before, declared);
  // The user may have left something out, in another terminal, since the offer was made.
  const yeses = offer ? addScreen(earlier.yeses, leaveOut(offer, earlier.leftOut)) : earlier.yeses;
  const isOpen = (screen: Terms): boolean => !yeses.some((yes) => covers(yes, screen));
  const asked = addScreen(earlier.asked, leaveOut(declared, earlier.leftOut)).filter(isOpen);
  const marks = { ...(answer === 'no' && { personSaidNo: true }), ...(underAgent && { byAgent: true }) };
  return withAnswers({ ...before, ...marks }, declared, { ...earlier, yeses, asked }, declared);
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
  const isPersons = when.by === 'prompt' || !when.underAgent;
  return { record: { ...decided(before, false, when), ...(isPersons && { personSaidNo: true }) }, data: 'erased' };
}

/** One more run that could have asked has gone by. */
export function countRun(before: ConsentRecord): Transition | undefined {
  if (before.enabled || before.fault) return undefined;
  return { record: { ...before, runs: asCount(before.runs) + 1 }, data: 'kept' };
}

/** A no to sending, with events kept for the user to read. To an earlier version it is a plain no. */
export function keepLocal(before: ConsentRecord, when: Decided): Transition {
  return { record: { ...decided(before, false, when), local: true }, data: before.local ? 'kept' : 'erased' };
}

/** A no that the user did not give. If it `lapses`, the host's `askAgainDays` ends it. */
export function skip(before: ConsentRecord, at: string, lapses: boolean): Transition {
  return { record: { ...decided(before, false, { by: 'skip', at }), ...(lapses && { lapses }) }, data: 'erased' };
}
