import { stepFor } from '../consent/machine.js';
import { stateOf, unanswered } from '../consent/record.js';
import { skip } from '../consent/transitions.js';
import { toMinute } from '../platform/time.js';
import { isSet } from '../platform/variables.js';
import { decide } from '../store/decide.js';
import type { ConsentOptions } from './options.js';
import type { Parts } from './parts.js';
import { declaredScope } from './settings.js';

/** True if the user has not decided, or has not answered for all that the host now declares. */
export function isQuestionOpen({ settings, gate }: Parts): boolean {
  if (!settings.route.live) return false;
  const record = gate.record();
  const { decided, enabled } = stateOf(record, settings.route.origin);
  return !decided || (enabled && Object.keys(unanswered(record, declaredScope(settings))).length > 0);
}

/** Carries out the consent machine's step for an open question, short of asking. True if it is to ask. */
export async function shouldAsk({ settings, world, store, gate }: Parts, options: ConsentOptions): Promise<boolean> {
  const { record, switches } = gate.standing();
  const storable = !store.obstacle();
  const step = stepFor(true, switches, {
    ...world.occasion(),
    skipPersistent: Boolean(options.skipPersistent),
    skipTransient: Boolean(options.skipTransient),
    headless: isSet(world.env[`${settings.prefix}_HEADLESS`]),
    storable,
  });
  if (step === 'persist_skip' && storable && !record.decided) {
    await decide(store, (before) => skip(before, toMinute(world.now())));
  }
  return step === 'ask';
}
