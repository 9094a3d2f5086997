// How many summaries an adversary can link to their install's next one, beyond those that their totals give away.
import fs from 'node:fs';
import path from 'node:path';
import { buildTruthTest } from '../../test/truth/index.mjs';
import { linkedBy } from '../../test/truth/linking-adversary.mjs';
import { SIZES } from '../../test/truth/tool.mjs';

const SEEDS = 3;
/** Of 100 summaries, at `INSTALLS`. */
const MAX_MORE_THAN_TOTALS = 5;
const INSTALLS = 400;

export async function linking(project) {
  const ask = await buildTruthTest(fs.mkdtempSync(path.join(project, 'linking-')));
  const seed = Number(process.env.SEED ?? Math.floor(Math.random() * 1e9));
  const tryOn = (plan, length) =>
    ask(
      'tryLinking',
      Array.from({ length }, (_, at) => ({ seed: seed + at, ...plan })),
    );
  const figures = { seed };
  const faults = {};
  for (const [name, size] of Object.entries(SIZES)) {
    for (const installs of [40, 100, INSTALLS]) {
      // A small population has few summaries, so it takes more seeds.
      const seeds = installs === INSTALLS ? SEEDS : 2 * SEEDS;
      const [drawn, whole] = await Promise.all([
        tryOn({ ...size, installs }, seeds),
        tryOn({ ...size, installs, keepsAll: true }, installs === INSTALLS ? 1 : SEEDS),
      ]);
      for (const kind of ['summaries', 'firstRuns']) {
        const [sent, totals, all] = [
          linkedBy(drawn, 'sent', kind),
          linkedBy(drawn, 'totals', kind),
          linkedBy(whole, 'sent', kind),
        ];
        figures[`${name}, ${installs}: ${kind}`] =
          `${sent.toFixed(1)} (totals ${totals.toFixed(1)}, all details ${all.toFixed(1)})`;
        if (installs === INSTALLS && kind === 'summaries')
          faults[`${name}: linked over the limit`] = Math.max(0, Math.ceil(sent - totals - MAX_MORE_THAN_TOTALS));
      }
    }
  }
  return { figures, faults };
}
