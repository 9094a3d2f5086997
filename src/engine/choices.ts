// The user's choices, carried out, and the question that leads to them.
import type { Gate } from '../consent/gate.js';
import { stepFor, switchOf } from '../consent/machine.js';
import { type ConsentRecord, type DecidedBy, stateOf, unanswered } from '../consent/record.js';
import { accept, decline, skip, type Transition } from '../consent/transitions.js';
import { failure } from '../platform/attempt.js';
import { toMinute } from '../platform/time.js';
import { isSet } from '../platform/variables.js';
import { decide, purge } from '../store/decide.js';
import type { Store } from '../store/folder.js';
import type { Effects } from './effects.js';
import type { ConsentOptions } from './options.js';
import { declaredScope, type Settings } from './settings.js';

/** Each choice rejects with a coded error if it could not be carried out. */
export interface Choices {
  enable(by: DecidedBy): Promise<void>;
  disable(by: DecidedBy): Promise<void>;
  purge(): Promise<void>;
  /** Any other change of the record. `at` is the time to store with it. False if it changed nothing. */
  change(transition: (before: ConsentRecord, at: string) => Transition | undefined): Promise<boolean>;
  /** True if the user has not decided, or has not answered for all that the host now declares. */
  isQuestionOpen(): boolean;
  /** Carries out the consent machine's step for an open question, short of asking. True if it is to ask. */
  shouldAsk(options: ConsentOptions): Promise<boolean>;
}

/** What follows a choice. */
export interface ChoiceListeners {
  /** After each, so that nothing in memory outlives it. */
  onChoice(): void;
  /** After a yes that takes effect at once. `first` is true for the first ever. */
  onYes(first: boolean): void;
}

/** Creates the choices. */
export function createChoices(
  settings: Settings,
  store: Store,
  gate: Gate,
  { dryRun, env, now, occasion }: Pick<Effects, 'dryRun' | 'env' | 'now' | 'occasion'>,
  { onChoice, onYes }: ChoiceListeners,
): Choices {
  const { live, origin } = settings.destination;
  const change: Choices['change'] = (transition) => decide(store, (before) => transition(before, toMinute(now())));

  return {
    change,
    async enable(by) {
      if (!live) throw failure('NO_DESTINATION');
      const collecting = !dryRun && !switchOf(gate.look().switches);
      let first = false;
      await change((before, at) => {
        const yes = accept(before, origin, declaredScope(settings), by, at);
        first = !before.greeted;
        return collecting ? { ...yes, record: { ...yes.record, greeted: true } } : yes;
      });
      gate.holdShut(false);
      onChoice();
      onYes(first);
    },
    async disable(by) {
      // This process stops at once, and stays stopped if the no cannot be stored.
      gate.holdShut(true);
      onChoice();
      await change((before, at) => decline(before, by, at));
      gate.holdShut(false);
      await purge(store);
    },
    async purge() {
      await purge(store);
      onChoice();
    },
    isQuestionOpen() {
      if (!live) return false;
      const record = gate.record();
      const { decided, enabled } = stateOf(record, origin);
      return !decided || (enabled && Object.keys(unanswered(record, declaredScope(settings))).length > 0);
    },
    async shouldAsk(options) {
      const { record, switches } = gate.look();
      const storable = !store.obstacle();
      const step = stepFor(true, switches, {
        ...occasion(),
        skipPersistent: Boolean(options.skipPersistent),
        skipTransient: Boolean(options.skipTransient),
        headless: isSet(env[`${settings.prefix}_HEADLESS`]),
        storable,
      });
      if (step === 'persist_skip' && storable && !record.decided) await change(skip);
      return step === 'ask';
    },
  };
}
