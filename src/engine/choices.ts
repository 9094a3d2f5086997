// The user's choices, carried out.

import { usualSkips } from '../arguments/skips.js';
import type { Gate } from '../consent/gate.js';
import { stepFor, switchOf } from '../consent/machine.js';
import { type ConsentRecord, type DecidedBy, RECORD_FILE, readRecord } from '../consent/record.js';
import type { Terms } from '../consent/terms.js';
import type { Decided } from '../consent/transitions.js';
import {
  accept,
  amend,
  bringUpToDate,
  countRun,
  decline,
  keepLocal,
  skip,
  type Transition,
} from '../consent/transitions.js';
import { agentOf } from '../environment/caller.js';
import { failure } from '../platform/attempt.js';
import { asCount } from '../platform/json.js';
import { holderOf } from '../platform/lock.js';
import { toMinute } from '../platform/time.js';
import { isSet } from '../platform/variables.js';
import { createStore, PROMPT_LOCK, type Store } from '../store/folder.js';
import { awaitRequests, changeRecord, purge } from './decide.js';
import type { Effects } from './effects.js';
import type { ConsentOptions } from './results.js';
import type { Settings } from './settings.js';
import { collectedIn, deleteWaiting } from './waiting.js';

/** A run that changes the record unasked waits no longer for the lock than one that captures. */
const UNASKED_WAIT_MS = 2000;

/** What stands for the terminal and the caller where the host asks by other means. */
const ANY_OCCASION = { automated: false, stdinIsTerminal: true, stderrIsTerminal: true, backgroundJob: false };

/** False if the host asks by itself, and needs no terminal for that. */
export function needsTerminal(options: ConsentOptions): boolean {
  return typeof options.ask !== 'function' || options.needsTerminal !== false;
}

export function isUnderAgent({ env, environment }: Effects): boolean {
  return agentOf(env, environment().env_markers.has_tty) !== 'none';
}

/** Each choice rejects with a coded error if it could not be carried out. */
export interface Choices {
  /** A yes to all that is declared, but for the names `leftOut`. */
  enable(by: DecidedBy, leftOut?: readonly string[]): Promise<void>;
  /** The answer to a question about changes: a yes to these terms, a no, or none. */
  answer(answer: Terms | 'no' | 'unanswered'): Promise<void>;
  disable(by: DecidedBy): Promise<void>;
  /** A skip, unless another process has changed the record since it was `seen` on disk. False if so. */
  skip(seen: ConsentRecord, lapses: boolean): Promise<boolean>;
  keepLocal(): Promise<void>;
  purge(): Promise<void>;
  /** Any other change of the record. `at` is the time to store with it. False if it changed nothing. */
  change(transition: (before: ConsentRecord, at: string) => Transition | undefined): Promise<boolean>;
  /** Stores what `bringUpToDate` of `consent/transitions.ts` makes of the record. Throws if it cannot. */
  bringUpToDate(): void;
  /** Deletes what waits although there is no queue key. Throws if it cannot. The caller holds the state lock. */
  deleteKeyless(): void;
  /** Carries out the consent machine's step for an open question, short of asking. True if it is to ask. */
  shouldAsk(options: ConsentOptions, argv: readonly string[]): Promise<boolean>;
}

/** What follows a choice. */
export interface ChoiceListeners {
  /** After each, so that nothing in memory outlives it. */
  onChoice(): void;
  /** After a yes. `first` is true for the first ever. */
  onYes(first: boolean): void;
}

/** Creates the choices about the terms `declared`. */
export function createChoices(
  { destination, prefix, options: { askAfterRuns = 0 } }: Settings,
  { declared, store, gate }: { declared: Terms; store: Store; gate: Gate },
  effects: Effects,
  { onChoice, onYes }: ChoiceListeners,
): Choices {
  const request = { destination: destination.origin, declared };
  let isLetGo = false;

  const change: Choices['change'] = async (transition) => {
    const made = changeRecord(store, effects, (before) => transition(before, toMinute(effects.now())));
    if (made && made.data !== 'kept') await awaitRequests(store);
    return made !== undefined;
  };

  const storeSkip: Choices['skip'] = (seen, lapses) =>
    change((before, at) => (JSON.stringify(before) === JSON.stringify(seen) ? skip(before, at, lapses) : undefined));

  /** This process stops at once, and stays stopped if the choice cannot be stored. */
  async function stopSending(transition: Parameters<Choices['change']>[0]): Promise<void> {
    gate.holdShut(true);
    onChoice();
    await change(transition);
    gate.holdShut(false);
  }

  async function endYesInDefaultFolder(when: Decided): Promise<void> {
    const files = effects.defaultFiles?.();
    if (!files || !readRecord(files).enabled) return;
    const other = createStore(files);
    changeRecord(other, effects, (before) => decline(before, when));
    await awaitRequests(other);
  }

  /** True if `askAfterRuns` lets this run go by. However often a run could ask, it counts once. */
  async function letsRunGo(record: ConsentRecord): Promise<boolean> {
    if (!isLetGo && !record.enabled && asCount(record.runs) < askAfterRuns) isLetGo = await change(countRun);
    return isLetGo;
  }

  return {
    change,
    async enable(by, leftOut = []) {
      if (!destination.live) throw failure('NO_DESTINATION');
      const isCollecting = !effects.dryRun && !switchOf(gate.look().switches);
      let first = false;
      await change((before, at) => {
        const collected = before.fault && collectedIn(store, destination.origin, effects.now());
        const yes = accept(before, request, { by, at, underAgent: isUnderAgent(effects) }, leftOut, collected);
        first = !before.greeted;
        return isCollecting ? { ...yes, record: { ...yes.record, greeted: true } } : yes;
      });
      gate.holdShut(false);
      onChoice();
      onYes(first);
    },
    async answer(answer) {
      const amendment = typeof answer === 'string' ? answer : { offer: answer, underAgent: isUnderAgent(effects) };
      await change((before) => amend(before, request, amendment));
    },
    async disable(by) {
      const underAgent = isUnderAgent(effects);
      try {
        await stopSending((before, at) => decline(before, { by, at, underAgent }));
        await purge(store);
      } finally {
        await endYesInDefaultFolder({ by, at: toMinute(effects.now()), underAgent });
      }
    },
    skip: storeSkip,
    keepLocal: () => stopSending((before, at) => keepLocal(before, { by: 'command', at })),
    async purge() {
      await purge(store);
      onChoice();
    },
    bringUpToDate() {
      changeRecord(store, effects, (before) => bringUpToDate(before, request), UNASKED_WAIT_MS);
    },
    deleteKeyless: () => deleteWaiting(store, 'damaged', effects.now()),
    async shouldAsk(given, argv) {
      // A dry run stores nothing, so neither an answer nor a skip.
      if (effects.dryRun) return false;
      const options = { ...usualSkips(argv), ...given };
      const seen = readRecord(store);
      const { record, switches } = gate.look();
      const storable = !store.obstacle() && store.readOnlyLinks([RECORD_FILE]).length === 0;
      const step = stepFor(true, switches, {
        ...(needsTerminal(options) ? effects.occasion() : ANY_OCCASION),
        skipPersistent: Boolean(options.skipPersistent),
        skipTransient: Boolean(options.skipTransient),
        headless: isSet(effects.env[`${prefix}_HEADLESS`]),
        storable,
      });
      if (step === 'skip' || holderOf(store, PROMPT_LOCK)) return false;
      if (step === 'ask') return !(await letsRunGo(record));
      // A skip that has lapsed is not renewed by the next, or a nightly script would keep the question away for good.
      const isRenewal = step === 'lapsing_skip' && seen.decided;
      if (storable && !record.decided && !isRenewal) await storeSkip(seen, step === 'lapsing_skip');
      return false;
    },
  };
}
