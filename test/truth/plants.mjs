// Plants what a few installs ran among a crowd, one thing at a time, and lets the adversary look for it.
import { chance } from '../support/population.mjs';
import { createSearch, showsName } from './adversary.mjs';
import { peopleOf } from './people.mjs';
import { NEWEST, SPARE, toolOf } from './tool.mjs';
import { play, reportOn } from './world.mjs';

const REPORTS = 7;
/** Long enough for six IDs. */
const LONG_DAYS = 420;

const declared = ([twin, name]) => ({ twin, name });
const release = { name: '1.777', run: { version: '1.777.0-rc.1' } };

/** For each plant: its `name`, and what sets its `person` or each `run` apart. `runAt` does so for some of the runs. */
const PLANTS = {
  release,
  system: { name: 'sunos', person: { os: 'sunos' } },
  command: { ...declared(SPARE.commands), run: { command: SPARE.commands[1] } },
  flag: { ...declared(SPARE.flags), run: { flags: [SPARE.flags[1]] } },
  "flag's value": { ...declared(SPARE.formats), run: { command: 'lint', flags: ['format'], format: SPARE.formats[1] } },
  'declared value': { ...declared(SPARE.targets), run: { target: SPARE.targets[1] } },
  'release beside the usual one': { ...release, run: {}, runAt: (at) => at % 3 === 1 && release.run },
  'seven releases on one install': { ...release, isAlone: true, runAt: (at) => ({ version: `1.777.${at % 7}` }) },
  'release, for over a year': { ...release, isLong: true },
  'command, for over a year': { ...declared(SPARE.commands), run: { command: SPARE.commands[1] }, isLong: true },
};

/** One to four installs like `model` with the plant, or one that keeps it while its IDs rotate. */
function plantedPeople(tool, model, plant, { random }) {
  const firstDay = plant.isLong ? tool.days - LONG_DAYS : tool.days - 20;
  const usual = { ...model.runs[0], version: NEWEST, command: 'build', flags: [], format: undefined, byAgent: false };
  const installs = plant.isLong || plant.isAlone ? 1 : 1 + Math.floor(random() * 4);
  return Array.from({ length: installs }, () => {
    const count = Math.ceil((20 + random() * 60) / installs);
    const runs = Array.from({ length: count }, (_, at) => ({
      ...usual,
      day: firstDay + Math.floor((at * (tool.days - firstDay)) / count),
      ...(random() < 0.3 ? { how: 'throws', code: 'ENOENT' } : { how: 'succeeds', code: undefined }),
      ...plant.run,
      ...plant.runAt?.(at),
    }));
    return { ...model, joinsOn: firstDay - 8, ...plant.person, runs };
  });
}

/** A person of the crowd that is easiest to attack, in which nothing else is rare or withheld and so gives cover. */
function withoutCover(person) {
  const runs = person.runs
    .filter(({ command, how }) => ['build', 'lint'].includes(command) && !['dies', 'interrupted'].includes(how))
    .map((run) => ({
      ...run,
      version: NEWEST,
      flags: run.flags.filter((flag) => ['force', 'format'].includes(flag)),
      format: run.format && 'json',
      target: run.target === 'web' ? 'web' : 'node',
      readsConfig: false,
    }));
  return { ...person, withholds: undefined, installedBy: 'npm', runs };
}

/** What the adversary learns of each plant, or of `plan.plants`, among the people of `plan`. */
export async function attack(plan) {
  const { seed, plants = Object.keys(PLANTS) } = plan;
  const tool = toolOf(plan);
  const people = peopleOf(tool, { ...plan, hasLoop: false });
  const dice = chance(seed);
  const crowd = people.map(withoutCover).filter(({ runs }) => runs.length > 0);
  await play(tool, crowd, seed);
  const found = [];
  for (const what of plants) {
    const plant = PLANTS[what];
    const [reports, planted] = [[], []];
    for (let turn = 0; turn < REPORTS; turn++) {
      const few = plantedPeople(tool, crowd[0], plant, dice);
      await play(tool, few, seed + 1 + turn, tool.days - LONG_DAYS);
      reports.push(reportOn(tool, [...crowd.filter(() => dice.random() < 0.8), ...few]));
      planted.push(few.flatMap(({ runs }) => runs.filter((_, at) => plant.runAt?.(at) ?? true)));
    }
    if (reports.some((report) => showsName(report, plant.name, plant.twin))) found.push(`the ${what}: its name`);
    const search = createSearch(reports);
    for (const endings of [['succeeds', 'throws'], ['succeeds'], ['throws']]) {
      const counts = planted.map((runs) => runs.filter(({ how }) => endings.includes(how)).length);
      const formula = search(counts);
      if (formula) found.push(`the ${what}: how often it ${endings.join(' or ')} (${counts}), by ${formula}`);
    }
  }
  return { plants: plants.length, found };
}
