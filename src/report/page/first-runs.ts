// Renders the report's section on `release_first_run` events, which an install sends when it first runs a release.
import { NEWCOMER } from '../count/context.js';
import { RARE } from '../count/labels.js';
import type { Estimate } from '../figures/estimate.js';
import type { FirstRunFigures } from '../figures/first-runs.js';
import type { Report } from '../figures/report.js';
import { compareVersions } from '../figures/versions.js';
import { barChart } from './charts.js';
import { type Html, html } from './html.js';
import { leadingShares, sharesIn } from './today.js';
import { counted, percent } from './wording.js';

const MAX_RELEASES = 3;

type Named = [name: string, share: Estimate];

const TITLES: Record<string, string> = {
  'command_executed.command': 'Command',
  'command_executed.flags': 'Flag',
  'command_failed.error_code': 'Error code',
};

function card(version: string, figures: FirstRunFigures): Html {
  const named = (key: string, value: string, name: string): Named[] => {
    const share = sharesIn(figures, key)[value];
    return share ? [[name, share]] : [];
  };
  const shares = [
    ...named('command_failed.outcome', 'failed', 'Failed'),
    ...named('command_failed.outcome', 'cancelled', 'Cancelled'),
    ...named(NEWCOMER, 'true', 'New installs'),
    ...leadingShares(figures).flat(),
  ];
  const note = 'An install sends the first run of each release at once, even if it never runs again.';
  return barChart(`${counted(figures.installs, 'first run')} of ${version}`, '', shares, note, percent);
}

/** Renders a collapsed card with a chart for each field of one release's `release_first_run` events. */
function fieldsOf(version: string, figures: FirstRunFigures): Html[] {
  const keys = Object.keys(figures.shares).filter(
    (key) => key.includes('.') && Object.keys(figures.shares[key] ?? {}).some((value) => value !== RARE),
  );
  const charts = keys.map((key) =>
    barChart(TITLES[key] ?? key, 'of first runs', sharesIn(figures, key), undefined, percent),
  );
  if (charts.length === 0) return [];
  return [
    html`<details class="card wide fold"><summary>All fields in the first runs of ${version}</summary>
    <div class="cards">${charts}</div></details>`,
  ];
}

const newestOf = ({ firstRuns }: Report): [string, FirstRunFigures][] =>
  Object.entries(firstRuns)
    .sort(([a], [b]) => compareVersions(b, a))
    .slice(0, MAX_RELEASES);

/**
 * Renders the card of the recent release with the most `release_first_run` events. Those are sent at once, so it tops
 * the page until periodic summaries arrive.
 */
export function leadingFirstRuns(report: Report): Html[] {
  const [most] = newestOf(report).sort(([, a], [, b]) => b.installs - a.installs);
  return most ? [card(...most)] : [];
}

/** Renders, for each of the three newest releases, cards on what happened when installs first ran it. */
export function firstRuns(report: Report): Html[] {
  const newest = newestOf(report);
  return [...newest.map((each) => card(...each)), ...newest.flatMap((each) => fieldsOf(...each))];
}
