// The user's choices, carried out.
import { usualSkips } from '../arguments/skips.js';
import type { Gate } from '../consent/gate.js';
import { stepFor, switchOf } from '../consent/machine.js';
import { type ConsentRecord, type DecidedBy, readRecord } from '../consent/record.js';
import type { Terms } from '../consent/terms.js';
import { accept, amend, bringUpToDate, decline, keepLocal, skip, type Transition } from '../consent/transitions.js';
import { failure } from '../platform/attempt.js';
import { holderOf } from '../platform/lock.js';
import { toMinute } from '../platform/time.js';
import { isSet } from '../platform/variables.js';
import { PROMPT_LOCK, type Store } from '../store/folder.js';
import { awaitRequests, changeRecord, purge } from './decide.js';
import type { Effects } from './effects.js';
import type { ConsentOptions } from './results.js';
import type { Settings } from './settings.js';
import { collectedIn, deleteWaiting } from './waiting.js';

/** A run that changes the record unasked waits no longer for the lock than one that captures. */
const UNASKED_WAIT_MS = 2000;

/** Each choice rejects with a coded error if it could not be carried out. */
export interface Choices {
  /** A yes to all that is declared, but for the names `leftOut`. */
  enable(by: DecidedBy, leftOut?: readonly string[]): Promise<void>;
  /** The answer to a question about changes: a yes to `offer`, or a no if there is none. */
  answer(offer: Terms | undefined): Promise<void>;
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
  { destination, prefix }: Settings,
  { declared, store, gate }: { declared: Terms; store: Store; gate: Gate },
  effects: Pick<Effects, 'dryRun' | 'env' | 'now' | 'occasion' | 'uuid'>,
  { onChoice, onYes }: ChoiceListeners,
): Choices {
  const request = { destination: destination.origin, declared };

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

  return {
    change,
    async enable(by, leftOut = []) {
      if (!destination.live) throw failure('NO_DESTINATION');
      const isCollecting = !effects.dryRun && !switchOf(gate.look().switches);
      let first = false;
      await change((before, at) => {
        const collected = before.fault && collectedIn(store, destination.origin, effects.now());
        const yes = accept(before, request, { by, at }, leftOut, collected);
        first = !before.greeted;
        return isCollecting ? { ...yes, record: { ...yes.record, greeted: true } } : yes;
      });
      gate.holdShut(false);
      onChoice();
      onYes(first);
    },
    async answer(offer) {
      await change((before) => amend(before, request, offer));
    },
    async disable(by) {
      await stopSending((before, at) => decline(before, { by, at }));
      await purge(store);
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
      const storable = !store.obstacle();
      const step = stepFor(true, switches, {
        ...effects.occasion(),
        skipPersistent: Boolean(options.skipPersistent),
        skipTransient: Boolean(options.skipTransient),
        headless: isSet(effects.env[`${prefix}_HEADLESS`]),
        storable,
      });
      if (step === 'skip' || holderOf(store, PROMPT_LOCK)) return false;
      if (step === 'ask') return true;
      // A skip that has lapsed is not renewed by the next, or a nightly script would keep the question away for good.
      const isRenewal = step === 'lapsing_skip' && seen.decided;
      if (storable && !record.decided && !isRenewal) await storeSkip(seen, step === 'lapsing_skip');
      return false;
    },
  };
}
