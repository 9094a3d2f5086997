// The truth test at length, on two cores: how often the report names a bad release, and whether its figures are true.
import fs from 'node:fs';
import path from 'node:path';
import { buildTruthTest, coverageOf, linesOf } from '../../test/truth/index.mjs';
import { FAULTS } from '../../test/truth/tool.mjs';

const INSTALLS = 400;
const POPULATIONS = 100;
const MIN_NAMED = 90;
const MAX_FALSE_ALARMS = 5;
const MIN_COVERAGE = 0.9;
const PARTS = 2;
const TRIED = { throws: 'throws', dies: 'dies', hangs: 'hangs', repels: 'is given up on' };

const count = (items, test) => items.filter(test).length;

export async function truth(project) {
  const ask = await buildTruthTest(fs.mkdtempSync(path.join(project, 'truth-')));
  const seed = Number(process.env.SEED ?? Math.floor(Math.random() * 1e9));
  async function askAll(job, length, planAt) {
    const plans = Array.from({ length }, (_, at) => ({ seed: seed + at, ...planAt(at) }));
    const parts = Array.from({ length: PARTS }, (_, part) => plans.filter((_, at) => at % PARTS === part));
    return (await Promise.all(parts.map((part) => ask(job, part)))).flat();
  }
  const modeAt = (at) => (at % 2 === 0 ? 'events' : 'summaries');

  const judged = await askAll('judge', 6, (at) => ({
    installs: INSTALLS,
    decliners: INSTALLS,
    mode: modeAt(at),
    fault: Object.keys(FAULTS)[(at + 1) % 6],
    days: 35 + at,
    namesServers: at % 3 === 0,
  }));
  const attacked = await askAll('attack', 2, (at) => ({ installs: 150, mode: modeAt(at) }));
  const tried = await askAll('tryFaults', POPULATIONS, () => ({
    installs: INSTALLS,
    days: 28,
    faults: Object.keys(TRIED),
  }));

  const reports = tried.flatMap(({ plan, ...byFault }) =>
    Object.entries(byFault).map(([fault, result]) => ({ ...result, plan: { ...plan, faults: undefined, fault } })),
  );
  const [wrong, unused, found] = [linesOf(judged, 'wrong'), linesOf(reports, 'wrong'), linesOf(attacked, 'found')];
  for (const line of [...wrong, ...unused, ...found]) console.error(line);

  const falseAlarms = count(tried, ({ sound }) => sound.falseAlarms.length > 0);
  const figures = { seed, [`of ${POPULATIONS} sound releases, with a false alarm`]: falseAlarms };
  const faults = { 'false alarms over the limit': Math.max(0, falseAlarms - MAX_FALSE_ALARMS) };
  for (const [fault, words] of Object.entries(TRIED)) {
    const results = tried.map((each) => each[fault]);
    const named = count(results, ({ isNamed }) => isNamed);
    figures[`of ${POPULATIONS}, named if it ${words}`] = named;
    figures[`  with a right clue, if it ${words}`] = count(results, ({ clues }) =>
      clues.some((clue) => FAULTS[fault].clues.includes(clue)),
    );
    figures[`  with a wrong clue, if it ${words}`] = count(results, ({ clues }) =>
      clues.some((clue) => !FAULTS[fault].clues.includes(clue)),
    );
    faults[`misses over the limit, if it ${words}`] = Math.max(0, MIN_NAMED - named);
  }
  for (const kind of ['shares', 'runs']) {
    figures[`intervals of ${kind} that hold the truth`] = coverageOf(judged, kind).toFixed(3);
    faults[`too few intervals of ${kind} hold it`] = Number(!(coverageOf(judged, kind) >= MIN_COVERAGE));
  }
  return {
    figures: {
      ...figures,
      'figures checked': judged.reduce((sum, result) => sum + result.figures, 0),
      'things called unused': reports.flatMap((report) => report.unused).length,
    },
    faults: {
      ...faults,
      'figures that are wrong': wrong.length,
      'things called unused that a tenth use': unused.length,
      'things that the adversary learned': found.length,
    },
  };
}
