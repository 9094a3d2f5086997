// Plays one population with a sound release, and again with each fault, and notes what the report says of each.
import { isDeepStrictEqual } from 'node:util';
import { chance } from '../support/population.mjs';
import { createClient } from './client.mjs';
import { unusedAmong } from './oracle/claims.mjs';
import { alarmsIn, judge } from './oracle/index.mjs';
import { recordsOf, weekOf } from './oracle/records.mjs';
import { CURRENT_WEEKS } from './oracle/truth.mjs';
import { peopleOf } from './people.mjs';
import { toolOf } from './tool.mjs';
import { createReceiver, jsonOn, MIN_INSTALLS, reportOn } from './world.mjs';

/** Each name in `unused` that too many of today's people use. */
function wronglyUnused(tool, people, unused) {
  const isCurrent = ({ week }) => week > weekOf(tool.days - 1) - CURRENT_WEEKS;
  const records = people.flatMap((person) => recordsOf(tool, person).filter(isCurrent));
  return unused.flatMap((name) => {
    const { accepts, truth } = unusedAmong(records, name);
    return accepts() ? [] : `${name} is called unused; the truth: ${truth}`;
  });
}

/**
 * Gives `stored` to one person and to their `doubles`, who are the same person under each fault. Until a fault first
 * strikes, a double does the same, so that part is played once.
 */
async function playWithDoubles(person, doubles, machine, receive) {
  const stored = [];
  const alike = new Set(doubles);
  for (const [at, run] of person.runs.entries()) {
    for (const double of alike) {
      if (isDeepStrictEqual(double.runs[at], run)) continue;
      double.stored = [...stored, ...receive(await machine.copy().play(double.runs.slice(at)))];
      alike.delete(double);
    }
    stored.push(...receive(await machine.play([run])));
  }
  for (const each of [person, ...alike]) each.stored = stored;
}

/** Gives a result for `sound`, and one for each of `plan.faults`. With `plan.isJudged`, the oracle checks the first. */
export async function tryFaults(plan) {
  const trials = ['sound', ...plan.faults].map((fault) => {
    const tool = toolOf({ ...plan, fault });
    return { fault, tool, people: peopleOf(tool, plan) };
  });
  const [sound, ...faulty] = trials;
  const [machineOf, receive] = [createClient(sound.tool, chance(~plan.seed)), createReceiver(sound.tool)];
  for (const [at, person] of sound.people.entries()) {
    if (!person.saidYes) continue;
    await playWithDoubles(
      person,
      faulty.map(({ people }) => people[at]),
      machineOf(person),
      receive,
    );
  }
  return Object.fromEntries(
    trials.map(({ fault, tool, people }) => {
      if (plan.isJudged && fault === 'sound') return [fault, judge(tool, people, reportOn(tool, people), MIN_INSTALLS)];
      const json = jsonOn(tool, people);
      return [fault, { ...alarmsIn(tool, json), unused: json.unused, wrong: wronglyUnused(tool, people, json.unused) }];
    }),
  );
}
