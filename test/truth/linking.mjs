// Plays people through the real client and receiver, and lets the adversary link what was stored.
import { chance } from '../support/population.mjs';
import { createClient } from './client.mjs';
import { link } from './linking-adversary.mjs';
import { peopleOf } from './people.mjs';
import { toolOf } from './tool.mjs';
import { createReceiver } from './world.mjs';

/** Four weeks have their summaries, which leave in the week after. */
const DAYS = 35;
const FAILS_OFTEN = 0.1;
const ERROR_CODES = { ENOENT: 30, CONFIG_INVALID: 25, other: 20, EACCES: 12, ETIMEDOUT: 8, TypeError: 5 };

/** On some installs half of the runs fail, week after week and always with the same code. */
function addFailures(people, { random, pick }) {
  for (const person of people.filter(() => random() < FAILS_OFTEN)) {
    const code = pick(ERROR_CODES);
    for (const run of person.runs) if (random() < 0.5) Object.assign(run, { how: 'throws', code });
  }
}

/** For each person of a plan, the events that the receiver kept. With `keepsAll`, the client draws every detail. */
export async function storedFor(plan) {
  const tool = toolOf({ ...plan, mode: 'summaries', days: DAYS });
  const dice = chance(~plan.seed);
  const people = peopleOf(tool, { ...plan, hasLoop: false });
  addFailures(people, dice);
  const machineOf = createClient(tool, { ...dice, ...(plan.keepsAll && { drawDetail: () => 0 }) });
  const receive = createReceiver(tool);
  const stored = [];
  for (const person of people) stored.push(receive(await machineOf(person).play(person.runs)));
  return stored;
}

/** The success of each measure on all that was `sent`, and on the `totals` alone. */
export async function tryLinking(plan) {
  const stored = await storedFor(plan);
  return { sent: link(stored, { totalsAlone: false }), totals: link(stored, { totalsAlone: true }) };
}
