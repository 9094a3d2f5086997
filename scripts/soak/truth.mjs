// The truth test at length: how often the report names a bad release, and whether its figures are true.
// POPULATIONS sets how many are played of each kind.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildTruthTest, coverageOf, linesOf } from '../../test/truth/index.mjs';
import { FAULTS, SIZES } from '../../test/truth/tool.mjs';

/** The targets hold at this many installs. With fewer, a bad release must still not be called fine. */
const INSTALLS = 400;
const FEWER_INSTALLS = [100, 40];
const MIN_NAMED = 0.9;
const MIN_RIGHT_CLUES = 0.85;
const MAX_MISTAKES = 0.05;
const MIN_COVERAGE = 0.9;
const PARTS = Math.min(2, os.availableParallelism());
const TRIED = { throws: 'throws', dies: 'dies', hangs: 'hangs', repels: 'is given up on', reverts: 'is rolled back' };

const count = (items, test) => items.filter(test).length;
const populationsOr = (usual) => Number(process.env.POPULATIONS ?? usual);

/** Gives the seed, and a function that does a job for `length` plans, each with a seed of its own. */
async function start(project) {
  const ask = await buildTruthTest(fs.mkdtempSync(path.join(project, 'truth-')));
  const seed = Number(process.env.SEED ?? Math.floor(Math.random() * 1e9));
  let next = seed;
  async function askAll(job, length, planAt) {
    const plans = Array.from({ length }, (_, at) => ({ seed: next++, ...planAt(at) }));
    const parts = Array.from({ length: PARTS }, (_, part) => plans.filter((_, at) => at % PARTS === part));
    return (await Promise.all(parts.map((part) => ask(job, part)))).flat();
  }
  return { seed, askAll };
}

/** What the report said of each release in some populations. Each key begins with `title`. */
function verdictsIn(tried, faultsTried, title, hasTargets) {
  const { length } = tried;
  const over = (mistakes) => Math.max(0, mistakes - Math.ceil(MAX_MISTAKES * length));
  const under = (least, hits) => (hasTargets ? Math.max(0, Math.floor(least * length) - hits) : 0);
  const falseAlarms = count(tried, ({ sound }) => sound.falseAlarms.length > 0);
  const soundFine = count(tried, ({ sound }) => sound.verdict === 'fine');
  const figures = { [`${title}: of ${length} sound, named/fine`]: `${falseAlarms}/${soundFine}` };
  const faults = { [`${title}: false alarms over the limit`]: over(falseAlarms) };
  for (const fault of faultsTried) {
    const results = tried.map((each) => each[fault]);
    const isRight = (clue) => FAULTS[fault].clues.includes(clue);
    const named = count(results, ({ isNamed }) => isNamed);
    const fine = count(results, ({ verdict }) => verdict === 'fine');
    const right = count(results, ({ clues }) => clues.some(isRight));
    const wrong = count(results, ({ clues }) => !clues.every(isRight));
    const lacking = FAULTS[fault].clues.length > 0 ? under(MIN_RIGHT_CLUES, right) : 0;
    const name = `${title}: if it ${TRIED[fault]}`;
    figures[`${name}, named/fine/right clue/wrong clue`] = [named, fine, right, wrong].join('/');
    faults[`${name}, misses over the limit`] = under(MIN_NAMED, named) + lacking + over(fine) + over(wrong);
  }
  return { figures, faults };
}

/** How many of the intervals in some judged reports hold the truth. */
function coverageIn(judged, title) {
  const kinds = ['shares', 'runs'].map((kind) => [`${title}: intervals of ${kind}`, coverageOf(judged, kind)]);
  return {
    figures: Object.fromEntries(kinds.map(([name, share]) => [`${name} that hold the truth`, share.toFixed(3)])),
    faults: Object.fromEntries(kinds.map(([name, share]) => [`${name} too narrow`, Number(!(share >= MIN_COVERAGE))])),
  };
}

/** Adds to `parts` what is wrong in any report, and prints that. */
function resultOf(seed, parts, { judged = [], tried, attacked }) {
  const reports = tried.flatMap(({ plan, ...byFault }) =>
    Object.entries(byFault).map(([fault, result]) => ({ ...result, plan: { ...plan, faults: undefined, fault } })),
  );
  const all = [...judged, ...reports];
  const [wrong, found] = [linesOf(all, 'wrong'), linesOf(attacked, 'found')];
  for (const line of [...wrong, ...found]) console.error(line);
  return {
    figures: Object.assign({ seed }, ...parts.map(({ figures }) => figures), {
      'figures checked': all.reduce((sum, { figures = 0 }) => sum + figures, 0),
      'things called unused': all.flatMap(({ unused }) => unused).length,
    }),
    faults: Object.assign({}, ...parts.map(({ faults }) => faults), {
      'figures that are wrong, or wrongly unused': wrong.length,
      'things that the adversary learned': found.length,
    }),
  };
}

/** With single events. */
export async function truth(project) {
  const { seed, askAll } = await start(project);
  const faults = ['throws', 'dies', 'hangs', 'repels'];
  const tried = await askAll('tryFaults', populationsOr(100), () => ({
    installs: INSTALLS,
    days: 28,
    faults,
    isJudged: true,
  }));
  const judged = await askAll('judge', 4, (at) => ({
    installs: INSTALLS,
    decliners: INSTALLS,
    fault: ['dies', 'repels', 'slows'][at],
    days: 35 + at,
    namesServers: at % 3 === 0,
  }));
  const attacked = await askAll('attack', 1, () => ({ installs: 150 }));
  // The intervals of runs in one report rest on one sample, and hold or miss together. So it takes many reports.
  const covered = [...judged, ...tried.map(({ sound }) => sound)];
  const parts = [verdictsIn(tried, faults, 'events', true), coverageIn(covered, 'events')];
  return resultOf(seed, parts, { judged, tried, attacked });
}

/** With summaries and first runs, for tools of three sizes. */
export async function truthOfSummaries(project) {
  const { seed, askAll } = await start(project);
  const [faults, parts, tried] = [Object.keys(TRIED), [], []];
  for (const installs of [INSTALLS, ...FEWER_INSTALLS]) {
    for (const [name, size] of Object.entries(SIZES)) {
      const plan = { ...size, installs, decliners: installs, mode: 'summaries', days: 28, faults, isJudged: true };
      const some = await askAll('tryFaults', populationsOr(40), () => plan);
      const title = `${installs} installs, ${name}`;
      const judged = some.map(({ sound }) => sound);
      parts.push(verdictsIn(some, faults, title, installs === INSTALLS), coverageIn(judged, title));
      tried.push(...some);
    }
  }
  const attacked = await askAll('attack', 1, () => ({ installs: 150, mode: 'summaries' }));
  return resultOf(seed, parts, { tried, attacked });
}
