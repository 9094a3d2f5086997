// Plays one population with a sound release, and again with each fault, and notes what the report says of each.
import { isDeepStrictEqual } from 'node:util';
import { unusedAmong } from './oracle/claims.mjs';
import { alarmsIn } from './oracle/index.mjs';
import { recordsOf, weekOf } from './oracle/records.mjs';
import { CURRENT_WEEKS } from './oracle/truth.mjs';
import { peopleOf } from './people.mjs';
import { toolOf } from './tool.mjs';
import { jsonOn, play } from './world.mjs';

/** Each name in `unused` that too many of today's people use. */
function wronglyUnused(tool, people, unused) {
  const isCurrent = ({ week }) => week > weekOf(tool.days - 1) - CURRENT_WEEKS;
  const records = people.flatMap((person) => recordsOf(tool, person).filter(isCurrent));
  return unused.flatMap((name) => {
    const { accepts, truth } = unusedAmong(records, name);
    return accepts() ? [] : `${name} is called unused; the truth: ${truth}`;
  });
}

/** Gives a result for `sound`, and one for each of `plan.faults`. */
export async function tryFaults(plan) {
  const results = {};
  let sound = [];
  for (const [turn, fault] of ['sound', ...plan.faults].entries()) {
    const tool = toolOf({ ...plan, fault });
    const people = peopleOf(tool, plan);
    // Those whom the fault spared would send the same again.
    const isSpared = (person) => isDeepStrictEqual(person.runs, sound[person.number]?.runs);
    const all = people.map((person) => (isSpared(person) ? sound[person.number] : person));
    await play(
      tool,
      all.filter(({ stored }) => !stored),
      plan.seed + turn * 2 ** 20,
    );
    if (turn === 0) sound = all;
    const json = jsonOn(tool, all);
    results[fault] = { ...alarmsIn(tool, json), unused: json.unused, wrong: wronglyUnused(tool, all, json.unused) };
  }
  return results;
}
