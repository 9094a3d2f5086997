// The consent state machine, in three parts: the states, when to ask, and what each decision changes. Nothing here has
// side effects: `engine/occasion.ts` gathers the inputs, and `engine/decide.ts` stores the transitions.

import { codedError } from '../platform/attempt.js';
import { asCount } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { openQuestion, type Question } from './question.js';
import type { ConsentRecord, DecidedBy, Stored } from './record.js';
import { leaveOut, namesIn } from './selection.js';
import { type Switch, type Switches, switchOf } from './switches.js';
import { type Answers, addTerms, covers, type Terms } from './terms.js';
import { answersFor } from './to-summaries.js';

// Part 1: the consent states.

/**
 * The user's consent state for this run. Only `yes` sends events, and `local` keeps them on disk for the user to read.
 */
export type State = 'undecided' | 'yes' | 'local' | 'no';

/** Why telemetry is on or off. */
export type Reason = Switch | 'undecided' | 'local' | 'declined' | 'active';

/** What the tool asks consent for, and its options for when to prompt. */
export interface ConsentRequest {
  /** The origin (scheme, host name and port) that events are sent to, or `undefined` if the tool has no destination. */
  readonly destination: string | undefined;
  readonly declared: Terms;
  readonly askAgainDays?: number;
  readonly askAfterRuns?: number;
}

/**
 * Returns true if the user actively refused: by opting out, choosing local-only mode (events stay on disk), or
 * accepting only some events. A skipped prompt is not a refusal, and neither is declining a later change.
 */
export function isRefusal({ decided, enabled, by, answers }: ConsentRecord): boolean {
  return enabled ? Boolean(answers?.leftOut.length) : decided && by !== 'skip';
}

/**
 * Returns the random ID (`mark`) that identifies the user's latest opt-out, full or partial. Older askfirst releases
 * stored no such ID, so the opt-out's timestamp is used instead.
 */
export function refusalMarkOf(record: ConsentRecord): string | undefined {
  return record.mark ?? (isRefusal(record) ? record.at : undefined);
}

const isLater = (one: ConsentRecord, other: ConsentRecord): boolean => (one.at ?? '') > (other.at ?? '');

/**
 * Returns false if the user opted out in the default state folder after deciding in this run's custom folder. Each
 * opt-out gets a random ID (`mark`), which later decisions copy, so the IDs are compared.
 */
function namesCurrentMark({ record, defaultRecord }: Stored): boolean {
  if (!defaultRecord || record.mark === refusalMarkOf(defaultRecord)) return true;
  if (record.mark !== undefined) return false;
  return defaultRecord.mark === undefined
    ? isLater(record, defaultRecord)
    : defaultRecord.mark === refusalMarkOf(record);
}

/**
 * Returns true if this state folder holds a refusal that still has to be copied to the default folder. That happens
 * when an older askfirst stored it, or it was synced from another machine.
 */
export function isMissingInDefault({ record, defaultRecord }: Omit<Stored, 'hasToken'>): boolean {
  if (!defaultRecord || defaultRecord.fault || record.fault || !isRefusal(record)) return false;
  return refusalMarkOf(defaultRecord) === undefined && !(defaultRecord.enabled && isLater(defaultRecord, record));
}

/**
 * Returns true if a refusal in the default state folder overrides this folder's record. An unreadable record in the
 * default folder is treated as a refusal.
 */
export function isOverruled(stored: Stored): boolean {
  const { record, defaultRecord } = stored;
  if (!defaultRecord) return false;
  if (defaultRecord.fault) return record.mark !== defaultRecord.mark;
  if (refusalMarkOf(defaultRecord) === undefined || namesCurrentMark(stored)) return false;
  return record.enabled || record.local === true || isRefusal(defaultRecord);
}

/** Returns the time at which the no stored for a skipped prompt expires, or `undefined` if `record` never expires. */
export function lapsesAt(record: Partial<ConsentRecord>, askAgainDays: number | undefined): number | undefined {
  if (askAgainDays === undefined || record.lapses !== true || record.by !== 'skip' || record.enabled) return undefined;
  return Date.parse(record.at ?? '') + askAgainDays * DAY_MS || undefined;
}

/**
 * Returns true if the stored consent is valid for this run. An opt-out holds for every destination and machine, but
 * consent only for the destination and machine where it was given.
 */
export function isYes(stored: Stored, destination: string | undefined): boolean {
  const { record, hasToken } = stored;
  const isForDestination = destination === undefined || record.destination === destination;
  return record.enabled && isForDestination && hasToken && namesCurrentMark(stored) && !isOverruled(stored);
}

/** Returns the consent state at the time `now`. */
export function stateOf(stored: Stored, { destination, askAgainDays }: ConsentRequest, now: number): State {
  const { record } = stored;
  if (isOverruled(stored)) return 'no';
  if (record.enabled) return isYes(stored, destination) ? 'yes' : 'undecided';
  if (!record.decided || now >= (lapsesAt(record, askAgainDays) ?? Infinity)) return 'undecided';
  return record.local ? 'local' : 'no';
}

const REASONS = { undecided: 'undecided', yes: 'active', local: 'local', no: 'declined' } as const;

/**
 * Returns why telemetry is on or off. Events are sent only for `active`. For `local` they are stored and never sent.
 */
export function reasonFor(state: State, switches: Switches): Reason {
  return switchOf(switches) ?? REASONS[state];
}

const hasHumanRefusal = ({ record, defaultRecord }: Stored): boolean =>
  record.personSaidNo === true || defaultRecord?.personSaidNo === true;

const NO_ANSWERS: Answers = { yeses: [], asked: [], leftOut: [] };

/** Returns the user's stored answers, converted to summaries if the tool has switched to anonymous mode. */
export const answersIn = ({ answers }: ConsentRecord, declared: Terms): Answers =>
  answers ? answersFor(declared, answers) : NO_ANSWERS;

// Part 2: when to show the consent prompt.

/** The circumstances of this run that decide whether the consent prompt may be shown. */
export interface Occasion {
  /** True if `ACME_TELEMETRY_DEBUG` is set, which prints events and stores nothing. */
  readonly dryRun: boolean;
  /** True in a worker thread of the tool, or a child process that runs the tool's own script. */
  readonly isChild: boolean;
  readonly anotherIsAsking: boolean;
  readonly underAgent: boolean;
  readonly skipPersistent: boolean;
  readonly skipTransient: boolean;
  readonly headless: boolean;
  /** True if another program, such as git or a task runner, started the tool. */
  readonly automated: boolean;
  readonly stdinIsTerminal: boolean;
  readonly stderrIsTerminal: boolean;
  readonly backgroundJob: boolean;
  /** True if the state folder is writable, so that an answer could be saved. */
  readonly storable: boolean;
  /** True if the prompt was already skipped on this machine, while the consent record is a yes synced from another. */
  readonly wentUnanswered: boolean;
  /** True if this process has already been counted towards `askAfterRuns`. */
  readonly wasCounted: boolean;
}

/**
 * What to do about the consent prompt, and why: show it, store a no without asking, count this run towards a delayed
 * prompt, or nothing. `about` selects which prompt to show.
 */
export type Step =
  | { readonly action: 'none' | 'count_run' | 'store_skip' | 'store_lapsing_skip'; readonly reason: string }
  | { readonly action: 'ask'; readonly reason: string; readonly about: 'all' | 'agents_yes' | Question };

const none = (reason: string): Step => ({ action: 'none', reason });

/**
 * Decides whether to show the consent prompt. This is the only place that decides. `getOccasion` makes system calls to
 * inspect the terminal, so it is called only if there may be something to ask.
 */
export function nextStep(
  stored: Stored,
  request: ConsentRequest,
  switches: Switches,
  now: number,
  getOccasion: () => Occasion,
): Step {
  const { record } = stored;
  const state = stateOf(stored, request, now);
  if (switches.noDestination || switches.barred || switches.flag) return none(`switched off: ${switchOf(switches)}`);
  if (state === 'no' || state === 'local') return none('a no is stored');

  const changes = state === 'yes' ? openQuestion(request.declared, answersIn(record, request.declared)) : undefined;
  if (state === 'yes' && !changes && !record.byAgent) return none('a yes covers all that there is to ask about');
  const occasion = getOccasion();
  const about = state === 'undecided' ? 'all' : record.byAgent && !occasion.underAgent ? 'agents_yes' : changes;
  if (!about) return none("an agent's yes waits for a person");

  /** Skips the consent prompt and stores a no, so that a tool that a script ran first does not prompt later. */
  function persistentSkip(reason: string, lapses: boolean): Step {
    // Once the no stored for a skipped prompt expires, do not renew it, or a nightly script would suppress the prompt
    // forever.
    const isRenewal = lapses && record.decided;
    if (record.enabled || isRenewal || !occasion.storable) return none(reason);
    return { action: lapses ? 'store_lapsing_skip' : 'store_skip', reason };
  }

  if (occasion.dryRun) return none('the debug variable is set');
  if (occasion.isChild) return none('the tool started this process or thread itself');
  if (occasion.anotherIsAsking) return none('another process is asking');
  if (switches.doNotTrack || switches.variable) return persistentSkip('a variable turns telemetry off', false);
  if (switches.ci) return persistentSkip('this is a CI service', false);
  if (occasion.headless) return persistentSkip('a variable says that nobody is there', false);
  if (occasion.skipPersistent) return persistentSkip('skipPersistent is set, as by --yes', true);
  if (occasion.skipTransient) return none('skipTransient is set, as by --json');
  if (switches.markerFile) return none('there is a .do-not-track file');
  if (occasion.automated) return none('another program runs the tool');
  if (!occasion.stdinIsTerminal) return persistentSkip('stdin is not a terminal', true);
  if (!occasion.stderrIsTerminal) return none('stderr is not a terminal');
  if (occasion.backgroundJob) return none('this is a background job');
  if (!occasion.storable) return none('the answer could not be stored');
  if (occasion.underAgent && hasHumanRefusal(stored)) return none("no agent may lift a person's no");
  if (about === 'all' && occasion.wentUnanswered) return none('the question went unanswered on this machine');
  if (occasion.wasCounted) return none('askAfterRuns lets this run go by');
  if (!record.enabled && asCount(record.runs) < (request.askAfterRuns ?? 0)) {
    return { action: 'count_run', reason: 'askAfterRuns lets this run go by' };
  }
  return { action: 'ask', reason: 'the question is open', about };
}

// Part 3: how each decision changes the consent record and the stored data.

/** The result of a decision: the new consent record, and what happens to the install ID, the queue and other data. */
export interface Transition {
  readonly record: ConsentRecord;
  /**
   * What happens to the stored telemetry data:
   * - `untouched`: the decision is unchanged, and only bookkeeping in the record is updated.
   * - `kept`: all data stays.
   * - `narrowed`: unsent data is deleted, and so is the ID if the consent no longer allows one.
   * - `restarted`: all but the former IDs is deleted. `restarted_with_history` keeps the history too.
   * - `erased`: everything is deleted.
   */
  readonly data: 'untouched' | 'kept' | 'narrowed' | 'restarted' | 'restarted_with_history' | 'erased';
}

/** Who made a consent decision, how and when. */
export interface Decision {
  readonly by: DecidedBy;
  readonly at: string;
  /** True if environment variables show that a coding agent is running the tool. */
  readonly underAgent: boolean;
  readonly onTerminal: boolean;
  /**
   * Returns the random ID that identifies this opt-out, so that other state folders can detect it. Repeated calls
   * return the same ID.
   */
  mark(): string | undefined;
  /** Returns a random name for the marker file that proves that consent was given on this machine. */
  newToken(): string;
}

/**
 * What kind of data the state folder holds. This is the only evidence of earlier consent when the record is corrupt.
 */
export type Collected = 'nothing' | 'summaries' | 'single_events';

/**
 * Returns a consent record with telemetry off, on which each decision builds. It keeps the ID of the latest opt-out
 * (`mark`) and the keys that survive every decision.
 */
function baseRecord({ record, defaultRecord }: Stored, { by, at }: Decision): ConsentRecord {
  const { greeted, feedback, personSaidNo } = record;
  const mark = refusalMarkOf(defaultRecord ?? record);
  return { version: 1, decided: true, enabled: false, at, by, mark, personSaidNo, greeted, feedback };
}

/**
 * Returns `record` with a new refusal ID. The refusal is attributed to a person unless a coding agent gave it without a
 * TTY.
 */
function asRefusal(record: ConsentRecord, { by, underAgent, onTerminal, mark }: Decision): ConsentRecord {
  const isPersons = by === 'prompt' || onTerminal || !underAgent;
  return { ...record, mark: mark(), personSaidNo: isPersons || record.personSaidNo };
}

/** Returns the transition for `telemetry off` or a no at the prompt, which erases all data. */
export function decline(before: Stored, decision: Decision): Transition {
  return { record: asRefusal(baseRecord(before, decision), decision), data: 'erased' };
}

/**
 * Returns the consent change for local-only mode, which keeps events on disk and sends none. Older askfirst releases
 * read the record as a plain opt-out.
 */
export function keepLocal(before: Stored, decision: Decision): Transition {
  const record = asRefusal({ ...baseRecord(before, decision), local: true }, decision);
  return { record, data: before.record.local ? 'kept' : 'erased' };
}

/**
 * Returns the consent change that stores a no for a skipped prompt. With `lapses`, the no expires after `askAgainDays`.
 * Consent synced from another machine is left alone, since that machine may share the file.
 */
export function skip(before: Stored, decision: Decision, lapses: boolean): Transition | undefined {
  if (before.record.enabled && !before.hasToken) return undefined;
  return { record: { ...baseRecord(before, decision), lapses: lapses || undefined }, data: 'erased' };
}

/** Returns the transition that counts one more run towards `askAfterRuns`. */
export function countRun({ record }: Stored): Transition | undefined {
  if (record.enabled || record.fault) return undefined;
  return { record: { ...record, runs: asCount(record.runs) + 1 }, data: 'untouched' };
}

/**
 * Adds the name (`token`) of the marker file that proves that consent was given on this machine. Changed answers get a
 * new name, which invalidates copies of the old record. Unchanged answers keep it, so two machines that sync their
 * settings do not invalidate each other.
 */
function withToken(before: ConsentRecord, yes: ConsentRecord, { newToken }: Decision): ConsentRecord {
  const agreed = ({ destination, answers }: ConsentRecord): string => JSON.stringify([destination, answers]);
  return { ...yes, token: (agreed(before) === agreed(yes) && before.token) || newToken() };
}

/** Returns the transition that replaces valid consent with `yes`. If `yes` allows less, all unsent data is deleted. */
function changeYes(before: Stored, yes: ConsentRecord, decision: Decision): Transition {
  const stillStands = (earlier: Terms): boolean => yes.answers?.yeses.some((later) => covers(later, earlier)) ?? false;
  const data = before.record.answers?.yeses.every(stillStands) ? 'kept' : 'narrowed';
  return { record: withToken(before.record, yes, decision), data };
}

/** Decides what happens to leftover data when the user consents and no valid consent was stored before. */
function dataAtFirstYes(before: Stored, shown: Terms, isWhole: boolean, collected: Collected): Transition['data'] {
  const { record, defaultRecord } = before;
  if (record.fault !== 'unreadable') return record.local ? 'restarted_with_history' : 'restarted';
  if (collected === 'nothing') return 'restarted_with_history';
  const givesUpEvents = collected === 'single_events' && shown.summaries !== null;
  const mayBeFromBeforeRefusal = defaultRecord && refusalMarkOf(defaultRecord);
  return isWhole && !givesUpEvents && !mayBeFromBeforeRefusal ? 'kept' : 'narrowed';
}

/**
 * Returns the transition for consent to everything declared, except the names in `leftOut`. Full consent is added to
 * earlier answers. Partial consent replaces them, and so does a person's consent after a coding agent's. Throws
 * `NEEDS_PERSON` if an agent would override a person's refusal.
 */
export function accept(
  before: Stored,
  { destination, declared }: ConsentRequest,
  decision: Decision,
  leftOut: readonly string[] = [],
  collected: Collected = 'nothing',
): Transition {
  const { record } = before;
  const { underAgent } = decision;
  const hadYes = isYes(before, destination);
  const earlier = hadYes ? answersIn(record, declared) : NO_ANSWERS;
  const shown = leaveOut(declared, leftOut);
  const isWhole = leftOut.length === 0;
  const addsSomething = !earlier.yeses.some((yes) => covers(yes, shown));
  if (underAgent && addsSomething && hasHumanRefusal(before)) throw codedError('NEEDS_PERSON');

  // Keep refusals of events and fields that only another installed version of the tool declares.
  const known = namesIn(declared);
  const stillLeftOut = earlier.leftOut.filter((name) => !known.includes(name));
  const stillAsked = earlier.asked.filter((screen) => namesIn(screen).some((name) => !known.includes(name)));
  const replacesEarlier = !isWhole || (record.byAgent && !underAgent);
  const whole: ConsentRecord = {
    ...baseRecord(before, decision),
    enabled: true,
    destination,
    answers: {
      yeses: replacesEarlier ? [shown] : addTerms(earlier.yeses, shown),
      asked: [],
      leftOut: [...stillLeftOut, ...leftOut],
    },
    byAgent: (underAgent && (addsSomething || record.byAgent)) || undefined,
    personSaidNo: underAgent || stillLeftOut.length + stillAsked.length > 0 ? record.personSaidNo : undefined,
  };
  const yes = isWhole ? whole : asRefusal(whole, decision);
  if (hadYes) return changeYes(before, yes, decision);
  return { record: withToken(record, yes, decision), data: dataAtFirstYes(before, shown, isWhole, collected) };
}

/**
 * Returns the consent change after the user is asked again because the tool collects something new. `answer` is what
 * they accepted, `no` or `unanswered`. Returns `undefined` if the earlier consent is no longer valid.
 */
export function amend(
  before: Stored,
  { destination, declared }: ConsentRequest,
  decision: Decision,
  answer: Terms | 'no' | 'unanswered',
): Transition | undefined {
  if (!isYes(before, destination)) return undefined;
  const earlier = answersIn(before.record, declared);
  const offer = typeof answer === 'object' ? answer : undefined;
  if (offer && decision.underAgent && hasHumanRefusal(before)) return undefined;
  // Apply the exclusions again, since the user may have added some in another terminal while the prompt was open.
  const yeses = offer ? addTerms(earlier.yeses, leaveOut(offer, earlier.leftOut)) : earlier.yeses;
  const isOpen = (screen: Terms): boolean => !yeses.some((yes) => covers(yes, screen));
  const asked = addTerms(earlier.asked, leaveOut(declared, earlier.leftOut)).filter(isOpen);
  const yes = {
    ...before.record,
    answers: { ...earlier, yeses, asked },
    mark: baseRecord(before, decision).mark,
    ...(answer === 'no' && { personSaidNo: true }),
    ...(offer && decision.underAgent && { byAgent: true }),
  };
  return changeYes(before, yes, decision);
}

/**
 * Returns the transition that copies another folder's `refusal` into the default state folder as an opt-out. The IDs
 * are kept, because the user has not been shown them for a deletion request.
 */
export function copyRefusal(before: Stored, decision: Decision, refusal: ConsentRecord): Transition | undefined {
  if (!isMissingInDefault({ record: refusal, defaultRecord: before.record })) return undefined;
  const no = baseRecord(before, decision);
  const personSaidNo = refusal.personSaidNo || no.personSaidNo;
  return { record: { ...no, at: refusal.at, mark: refusalMarkOf(refusal), personSaidNo }, data: 'restarted' };
}

/** Returns true if the consent record needs one of the automatic changes that `update` makes. */
export function isOutdated(stored: Stored, { destination, declared }: ConsentRequest): boolean {
  const { record, defaultRecord } = stored;
  // Consent that lacks its marker file on this machine may be synced from another, so it must not be rewritten.
  if (record.enabled && !stored.hasToken) return false;
  if (isOverruled(stored))
    return !defaultRecord?.fault && (record.enabled || record.local === true || !isRefusal(record));
  return isYes(stored, destination) && (!record.token || answersIn(record, declared) !== record.answers);
}

/**
 * Returns the only changes to the consent record that are made without asking: adopting an opt-out from the default
 * state folder, upgrading an older format, or converting consent for single events to summaries. None allows more to be
 * sent.
 */
export function update(before: Stored, request: ConsentRequest, decision: Decision): Transition | undefined {
  if (!isOutdated(before, request)) return undefined;
  const no = baseRecord(before, decision);
  // Keep this folder's IDs for a deletion request: the opt-out showed the user only the default folder's IDs.
  if (isOverruled(before))
    return { record: { ...no, personSaidNo: hasHumanRefusal(before) || undefined }, data: 'restarted' };
  const answers = answersIn(before.record, request.declared);
  return changeYes(before, { ...before.record, answers, mark: no.mark }, decision);
}
