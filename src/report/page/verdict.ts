// Renders the verdict at the top of the report: whether the new release is fine and, if not, what broke and for whom.
import { own } from '../../platform/json.js';
import { MAX_RUNS, type Measure } from '../figures/ratio.js';
import type { Finding, ReleaseFigures } from '../figures/releases.js';
import type { Report } from '../figures/report.js';
import type { CommandInRelease } from '../figures/runs.js';
import { folding, rowHeading } from './charts.js';
import {
  changeText,
  clueText,
  commandIn,
  figureText,
  findingsIn,
  reachText,
  slowdownsIn,
  slowdownText,
  timedName,
} from './findings.js';
import { type Html, html, withCode } from './html.js';
import { counted, dateText, inOrder, percent, roughly, whole } from './wording.js';

const ROWS_IN_VIEW = 8;
const MAX_NAMED = 5;

const HEADINGS = { failures: 'Failed', errors: 'With an error', cancellations: 'Cancelled', duration: 'Typical time' };

function findingItem(finding: Finding, opening: string): Html {
  const clues = finding.clues.map((clue) => html`<li>${withCode(clueText(clue, finding.measure))}</li>\n`);
  const reach = reachText(finding);
  return html`<li>${opening}<strong>${finding.command}</strong> ${changeText(finding)}.
    ${clues.length > 0 && html`<ul class="clues">${clues}</ul>`}${reach}</li>`;
}

/** Renders a list of regressions with their suspected causes. `opening` returns the text that starts each item. */
export function findingList(findings: readonly Finding[], opening: (finding: Finding) => string = () => ''): Html {
  const list = (some: readonly Finding[]): Html =>
    html`<ul>${some.map((each) => findingItem(each, opening(each)))}</ul>`;
  return html`${findings.length > 0 && folding(findings, list, MAX_NAMED)}`;
}

function comparison(report: Report, version: string, { previous, commands: all }: ReleaseFigures): Html {
  const findings = findingsIn(report, version).filter(({ series }) => series === 'periodic');
  const isWorse = (name: string, measure?: Measure): boolean =>
    findings.some((each) => each.command === name && each.measure === (measure ?? each.measure));
  const bothOf = (name: string): (CommandInRelease | undefined)[] =>
    [version, previous].map((each) => commandIn(report, each, name));
  const commands = inOrder(all, ({ runs }) => runs.estimate);
  commands.sort(([a], [b]) => Number(isWorse(b)) - Number(isWorse(a)));
  const measures: Measure[] = [
    'failures',
    ...(['errors', 'cancellations'] as const).filter((measure) => findings.some((each) => each.measure === measure)),
    ...(commands.some(([, { medianMs }]) => medianMs !== undefined) ? (['duration'] as const) : []),
  ];
  function cell(name: string, measure: Measure): Html {
    const isServer = report.forPage.servers.get(version)?.includes(name);
    if (isServer && (measure === 'duration' || measure === 'cancellations')) return html`<td><em>server</em></td>`;
    const [now, before] = bothOf(name).map(
      (each) => each && (figureText(each.weighted, measure) ?? html`<em>hidden</em>`),
    );
    const figure = isWorse(name, measure) ? html`<mark>${now} <span class="spoken">worse</span></mark>` : now;
    return html`<td>${before && html`<small>${before} →</small> `}${figure}</td>`;
  }
  const row = ([name, { runs }]: [string, CommandInRelease]): Html =>
    html`<tr>${rowHeading(name)}<td>${roughly(runs, whole).replace('about ', '≈')}</td>${measures.map((measure) => cell(name, measure))}</tr>\n`;
  const headings = ['Command', 'Runs', ...measures.map((measure) => HEADINGS[measure])];
  const table = (
    some: readonly [string, CommandInRelease][],
  ): Html => html`<table class="compared" aria-label="Commands in ${version}">
    <thead><tr>${headings.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some.map(row)}</tbody></table>`;
  const hasHidden = commands.some(([name]) => bothOf(name).some((each) => each && !each.failureRate));
  const notes = [
    previous && `An arrow leads from ${previous} to ${version}.`,
    `So that a busy install cannot set a rate or time, none weighs more than ${MAX_RUNS} runs here.`,
    own(report.firstRuns, version) && 'The table lacks those who never came back, whom only first runs show.',
    hasHidden && 'A failure rate is hidden if few installs saw the command fail.',
  ].filter(Boolean);
  return html`${commands.length > 0 && html`${folding(commands, table, ROWS_IN_VIEW)}<p>${notes.join(' ')}</p>`}`;
}

/** Returns a release's heading, such as "1.5.0 is worse than 1.4.0", which also names anything that got slower. */
export function headingOf(report: Report, version: string): string {
  const { verdict, previous } = own(report.releases, version) ?? {};
  const [slowdown, ...more] = slowdownsIn(report, version);
  const slower = slowdown && `${timedName(slowdown)}${more.length > 0 ? ` and ${more.length} more are` : ' is'} slower`;
  if (verdict === 'worse') return `${version} is worse than ${previous}${slower ? `, and ${slower}` : ''}`;
  if (slowdown) return `In ${version}, ${slower} than in ${slowdown.previous}`;
  if (!previous) return `${version} is the first release in this report`;
  if (report.forPage.suspects.get(version)?.length) return `${version} may be worse than ${previous}`;
  return verdict === 'fine'
    ? `No sign that ${version} is worse than ${previous}`
    : `${version} cannot be compared with ${previous} yet`;
}

/**
 * Returns the CSS class that colours a release as worse, fine or unknown. A fine one with a slowdown gets the neutral
 * colour.
 */
export function verdictClassOf(report: Report, version: string): string {
  const { verdict = 'unknown' } = own(report.releases, version) ?? {};
  return verdict === 'fine' && slowdownsIn(report, version).length > 0 ? 'unknown' : verdict;
}

/**
 * Returns the sentences that explain or qualify a release's rating as worse, fine or unknown, such as which commands
 * have too little data.
 */
function remarksOn(report: Report, version: string, { verdict, previous, commands }: ReleaseFigures): string[] {
  if (!previous) return ['There is none to compare it with.'];
  if (verdict === 'worse') {
    return findingsIn(report, version).some(({ clues }) => clues.length > 0)
      ? []
      : ['No flag, system or error is known to account for it.'];
  }
  if (verdict === 'unknown')
    return report.cannotTell.flatMap(({ question, because }) => (question === `Is ${version} fine?` ? because : []));
  const sharp = report.forPage.sharp.get(version) ?? [];
  const isTimed = sharp.some((name) =>
    [version, previous].every((each) => commandIn(report, each, name)?.medianMs !== undefined),
  );
  const unsure = inOrder(commands, ({ runs }) => runs.estimate)
    .map(([name]) => name)
    .filter((name) => !sharp.includes(name));
  const more = unsure.splice(MAX_NAMED).length;
  return [
    `No command fails${isTimed ? ' more, is cancelled more or takes longer' : ' or is cancelled more'}, beyond what chance explains.`,
    Object.keys(commands).length === 0 && 'So far, that is known only of first runs.',
    unsure.length > 0 &&
      `There are too few runs, now or before, to be sure of ${unsure.join(', ')}${more > 0 ? ` and ${more} more` : ''}.`,
  ].flatMap((remark) => remark || []);
}

/**
 * Renders the card that says whether a release is worse than the last. Unless `isMain` is set, it has only a heading
 * and the regressions.
 */
export function verdict(report: Report, version: string, isMain: boolean): Html[] {
  const release = own(report.releases, version);
  if (!release) return [];
  const since = Object.keys(report.adoption).at(-1);
  const runsOf = ({ command }: Finding): number => own(release.commands, command)?.runs.estimate ?? 0;
  const findings = findingList(findingsIn(report, version).sort((a, b) => runsOf(b) - runsOf(a)));
  const slowdowns = slowdownsIn(report, version).map(
    (each) => html`<li><strong>${timedName(each)}</strong> ${slowdownText(each)}.</li>\n`,
  );
  const share = since && release.share !== undefined && percent(release.share);
  const firstRuns = own(report.firstRuns, version)?.installs;
  const reach = [
    share && html`<strong>${share}</strong> of the installs active from ${dateText(since)} have it. `,
    firstRuns && html`${counted(firstRuns, 'install')} sent a first run of it.`,
  ].flatMap((sentence) => sentence || []);
  if (!isMain) {
    return [
      html`<div class="card wide verdict ${verdictClassOf(report, version)}"><strong>${headingOf(report, version)}.</strong>
      ${share && `It is on ${share} of the active installs.`}${findings}${slowdowns.length > 0 && html`<ul>${slowdowns}</ul>`}</div>`,
    ];
  }
  const remarks = remarksOn(report, version, release).map((remark) => html`<li>${withCode(remark)}</li>\n`);
  return [
    html`<div class="card verdict ${verdictClassOf(report, version)}"><h3>${headingOf(report, version)}</h3>
    ${findings}<ul>${slowdowns}${remarks}${reach.length > 0 && html`<li>${reach}</li>`}</ul>
    ${comparison(report, version, release)}</div>`,
  ];
}
