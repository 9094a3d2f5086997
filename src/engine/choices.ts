// The user's choices, carried out.
import { permitFor } from '../consent/coverage.js';
import type { Gate } from '../consent/gate.js';
import { stepFor, switchOf } from '../consent/machine.js';
import type { ConsentRecord, DecidedBy } from '../consent/record.js';
import type { Term } from '../consent/terms.js';
import { accept, decline, keepLocal, narrow, skip, type Transition } from '../consent/transitions.js';
import { failure } from '../platform/attempt.js';
import { toMinute } from '../platform/time.js';
import { isSet } from '../platform/variables.js';
import { awaitRequests, changeRecord, purge } from '../store/decide.js';
import { makeDataFolder, type Store } from '../store/folder.js';
import { tally } from '../store/ledger.js';
import type { Effects } from './effects.js';
import type { ConsentOptions } from './options.js';
import type { Settings } from './settings.js';

/** A run that only narrows a yes waits no longer for the lock than one that captures. */
const NARROW_WAIT_MS = 2000;

/** Each choice rejects with a coded error if it could not be carried out. */
export interface Choices {
  /** A yes to all that is declared, but for `leftOut`. */
  enable(by: DecidedBy, leftOut?: readonly Term[]): Promise<void>;
  disable(by: DecidedBy): Promise<void>;
  keepLocal(): Promise<void>;
  purge(): Promise<void>;
  /** Any other change of the record. `at` is the time to store with it. False if it changed nothing. */
  change(transition: (before: ConsentRecord, at: string) => Transition | undefined): Promise<boolean>;
  /** Stores what `narrow` of `consent/transitions.ts` makes of the record. Throws if it cannot. */
  narrow(): void;
  /** Carries out the consent machine's step for an open question, short of asking. True if it is to ask. */
  shouldAsk(options: ConsentOptions): Promise<boolean>;
}

/** What follows a choice. */
export interface ChoiceListeners {
  /** After each, so that nothing in memory outlives it. */
  onChoice(): void;
  /** After a yes. `first` is true for the first ever. */
  onYes(first: boolean): void;
}

/** Loaded late: only a partial yes, and the change to summaries, need it. */
const loadWithdraw = () => require('./withdraw.js') as typeof import('./withdraw.js');

/** Creates the choices about the terms `declared`. */
export function createChoices(
  { destination, catalog, prefix, version, options: { anonymous } }: Settings,
  { declared, store, gate }: { declared: readonly Term[]; store: Store; gate: Gate },
  { dryRun, env, now, occasion, uuid }: Pick<Effects, 'dryRun' | 'env' | 'now' | 'occasion' | 'uuid'>,
  { onChoice, onYes }: ChoiceListeners,
): Choices {
  const { live, origin } = destination;

  const change: Choices['change'] = async (transition) => {
    const made = changeRecord(store, (before) => transition(before, toMinute(now())));
    if (made && made.data !== 'kept') await awaitRequests(store);
    return made !== undefined;
  };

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
      if (!live) throw failure('NO_DESTINATION');
      const collecting = !dryRun && !switchOf(gate.look().switches);
      let first = false;
      await change((before, at) => {
        const yes = accept(before, origin, declared, { by, at }, leftOut);
        const permit = leftOut.length > 0 && yes.data === 'kept' && permitFor(declared, yes.record.terms ?? []);
        if (permit) loadWithdraw().withdraw(store, origin, catalog, permit, now(), uuid);
        first = !before.greeted;
        return collecting ? { ...yes, record: { ...yes.record, greeted: true } } : yes;
      });
      if (leftOut.length > 0) await awaitRequests(store);
      gate.holdShut(false);
      onChoice();
      onYes(first);
    },
    async disable(by) {
      await stopSending((before, at) => decline(before, { by, at }));
      await purge(store);
    },
    keepLocal: () => stopSending((before, at) => keepLocal(before, { by: 'command', at })),
    async purge() {
      await purge(store);
      onChoice();
    },
    narrow() {
      const queued = anonymous ? loadWithdraw().countWaiting(store) : 0;
      const made = changeRecord(store, (before) => narrow(before, origin, declared, version), NARROW_WAIT_MS);
      if (made?.data !== 'erased' || queued === 0) return;
      // What was waiting went with the ID. Like any loss, that is counted.
      store.locked(() => gate.record().enabled && makeDataFolder(store));
      tally(store, { evicted: queued });
    },
    async shouldAsk(options) {
      const { record, switches } = gate.look();
      const storable = !store.obstacle();
      const step = stepFor(true, switches, {
        ...occasion(),
        skipPersistent: Boolean(options.skipPersistent),
        skipTransient: Boolean(options.skipTransient),
        headless: isSet(env[`${prefix}_HEADLESS`]),
        storable,
      });
      if (step === 'persist_skip' && storable && !record.decided) await change(skip);
      return step === 'ask';
    },
  };
}
