// Made-up people: their lasting habits, and each run that they make. One seed gives one population.
import { chance } from '../support/population.mjs';
import { FORK, NEWEST } from './tool.mjs';

const ERRORS = { ENOENT: 30, CONFIG_INVALID: 25, other: 20, EACCES: 12, ETIMEDOUT: 8, TypeError: 5 };
/** What a partial yes leaves out. */
const WITHHELD = { flags: 2, configured: 2, task_executed: 1 };
const LOOP_RUNS = 300;

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

function habitsOf(tool, { random, pick, spread }) {
  const some = (shares, keenness = 1) => Object.keys(shares).filter((name) => random() < shares[name] * keenness);
  const os = pick({ darwin: 46, linux: 36, win32: 18 });
  const isNewcomer = random() < 0.35;
  const joinsOn = isNewcomer ? Math.floor(random() * tool.days) : -8 - Math.floor(random() * 300);
  return {
    os,
    arch: pick({ arm64: os === 'darwin' ? 600 : 10, x64: 100 }),
    node: Number(pick({ 20: 22, 22: 51, 24: 27 })),
    upgradesNodeOn: random() * tool.days * 4,
    installedBy: pick({ npm: 60, pnpm: 25, brew: 15 }),
    inContainer: os === 'linux' && random() < 0.2,
    agentShare: random() < 0.2 ? 0.4 : 0,
    withholds: random() < 0.06 ? pick(WITHHELD) : undefined,
    joinsOn,
    runsOnce: isNewcomer && random() < 0.35,
    leavesOn: Math.max(0, joinsOn) + random() * 300,
    busy: spread(0.6) * (random() < 0.05 ? 10 : 1),
    upgradeLag: random() < 0.1 ? Infinity : 4 * spread(1),
    keepsTwoReleases: random() < 0.08,
    runsFork: random() < 0.06,
    hasLargeProject: random() < 0.4,
    commands: mapValues(tool.commands, ({ weight }) => weight * spread(1)),
    flags: some(tool.flags),
    format: pick({ none: 70, json: 20, junit: 10 }),
    isStrict: random() < 0.3,
    options: some(tool.options, random() < 0.05 ? 30 : 1),
    target: pick({ web: 60, node: 30, edge: 10 }),
    speed: spread(0.7),
    badLuck: spread(0.7),
    findings: 0.1 + 0.6 * random(),
  };
}

/** The release of a person's next run. A newcomer installs the latest, and others upgrade after their lag. */
function releaseOf(tool, person, day, { random }) {
  if (person.runsFork) return FORK;
  const isInstalled = (release) => release.day <= Math.max(person.joinsOn, day - person.upgradeLag);
  const latest = tool.releases.findLastIndex(isInstalled);
  const isOlder = person.hasRolledBack || (person.keepsTwoReleases && random() < 0.4);
  return tool.releases[Math.max(0, latest - Number(isOlder))].version;
}

/** How a run of a sound release ends: it `succeeds`, `throws`, `finds` something, is `interrupted`, or `dies`. */
function usualEnding(tool, person, { command, flags }, { random, pick }) {
  if (person.joinsOn >= 0 && person.runs.length === 0 && random() < 0.25) {
    return { how: 'throws', code: 'CONFIG_INVALID' };
  }
  if (random() < tool.commands[command].throws * person.badLuck) return { how: 'throws', code: pick(ERRORS) };
  if (command === 'serve') return { how: pick({ dies: 70, interrupted: 20, succeeds: 10 }) };
  if (flags.includes('strict')) return { how: 'finds' };
  if (['lint', 'test'].includes(command) && random() < person.findings) return { how: 'finds' };
  return { how: pick({ succeeds: 97, interrupted: 2.5, dies: 0.5 }) };
}

function runOf(tool, person, day, dice) {
  const { random, pick, spread } = dice;
  const command = pick(person.commands);
  const format = command === 'lint' && person.format !== 'none' ? person.format : undefined;
  const flags = person.flags.filter(() => random() < 0.7);
  if (format) flags.push('format');
  if (command === 'lint' && person.isStrict && random() < 0.5) flags.push('strict');
  const version = releaseOf(tool, person, day, dice);
  const fault = version === NEWEST && command === 'build' ? tool.fault : undefined;
  // People like the newest release, and leave its server open for longer.
  const longer = version === NEWEST && command === 'serve' ? 3 : 1;
  const run = {
    day,
    version,
    command,
    flags,
    format,
    node: person.node === 20 && day >= person.upgradesNodeOn ? 22 : person.node,
    byAgent: random() < person.agentShare,
    ms: Math.round(tool.commands[command].ms * person.speed * spread(0.5) * longer * (fault?.slower ?? 1)),
    readsConfig: person.runs.at(-1)?.day !== day,
    target: person.target,
    cached: random() < 0.7,
  };
  const isStruck = random() < (fault?.strikes(person, run) ?? 0);
  return { ...run, ...(isStruck ? fault.ending : usualEnding(tool, person, run, dice)), isStruck };
}

/** Fills `person.runs`. Those whom the fault strikes may roll back, or give up on the tool. */
function live(tool, person, dice) {
  const { random, spread } = dice;
  for (let day = Math.max(0, person.joinsOn); day < Math.min(tool.days, person.leavesOn); day++) {
    const chanceOfUse = Math.min(0.9, (day % 7 < 5 ? 0.27 : 0.08) * Math.sqrt(person.busy));
    if (day !== person.joinsOn && random() > chanceOfUse) continue;
    for (let left = Math.ceil(1.3 * Math.sqrt(person.busy) * spread(0.6)); left > 0; left--) {
      const run = runOf(tool, person, day, dice);
      person.runs.push(run);
      if (person.runsOnce || (run.isStruck && random() < (tool.fault.repels ?? 0.05))) return;
      if (run.isStruck && random() < (tool.fault.reverts ?? 0.25)) person.hasRolledBack = true;
    }
  }
}

/** A script of one user of the newest release retries a failing build all day. */
function addLoop(people) {
  const isNewest = ({ version }) => version === NEWEST;
  const { runs = [] } = people.find((person) => person.runs.some(isNewest)) ?? {};
  const at = runs.findIndex(isNewest);
  const failure = { command: 'build', flags: [], format: undefined, how: 'throws', code: 'ENOENT', isStruck: false };
  runs.splice(at + 1, 0, ...Array(LOOP_RUNS).fill({ ...runs[at], ...failure, readsConfig: false }));
}

/**
 * People whose runs of `build` are given, as in `[[20, [[8, '1.4.1', 'throws']]]]`: each group has a number of people
 * and their runs by day, release and ending. Those who begin on day 0 said yes long before.
 */
export function peopleWho(tool, { seed, groups }) {
  const dice = chance(seed);
  const all = groups.flatMap(([count, runs]) => Array(count).fill(runs));
  return all.map((runs, number) => {
    const joinsOn = runs[0][0] || -30;
    const person = { number, saidYes: true, ...habitsOf(tool, dice), joinsOn, withholds: undefined, runs: [] };
    for (const [day, version, how = 'succeeds'] of runs) {
      const usual = runOf(tool, { ...person, commands: { build: 1 } }, day, dice);
      person.runs.push({ ...usual, version, how, code: how === 'throws' ? 'EPERM' : undefined });
    }
    return person;
  });
}

/** `installs` people who said yes, and `decliners` who did not. Each has its habits, and its `runs` in their order. */
export function peopleOf(tool, { seed, installs, decliners = 0, hasLoop = true }) {
  const seeds = chance(seed);
  const people = Array.from({ length: installs + decliners }, (_, number) => {
    // With dice of their own, people whom a fault spares do just the same with it and without it.
    const dice = chance(Math.floor(seeds.random() * 2 ** 32));
    const person = { number, saidYes: number < installs, ...habitsOf(tool, dice), runs: [], stored: [] };
    live(tool, person, dice);
    return person;
  });
  if (hasLoop) addLoop(people);
  return people;
}
