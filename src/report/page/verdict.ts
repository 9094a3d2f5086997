// The first thing on the page: is the new release fine, and if not, what broke and for whom?
import { own } from '../../platform/json.js';
import type { Command } from '../figures/commands.js';
import type { Finding, ReleaseFigures } from '../figures/releases.js';
import type { Report } from '../figures/report.js';
import type { Measure } from '../figures/side.js';
import { folding, rowHeading } from './charts.js';
import { changeText, clueText, commandIn, figureText, findingsIn } from './findings.js';
import { type Html, html } from './html.js';
import { dateText, inOrder, percent, roughly, whole } from './wording.js';

const ROWS_IN_VIEW = 8;
const MAX_NAMED = 5;

const inBrief = (figure: string | undefined): string | undefined => figure?.replace('about ', '≈');

const withCode = (text: string): Html[] =>
  text.split('`').map((part, at) => (at % 2 === 1 ? html`<code>${part}</code>` : html`${part}`));

function findingItem(report: Report, finding: Finding, opening: string): Html {
  const clues = finding.clues.map((clue) => html`<li>${withCode(clueText(clue, finding.kind))}</li>\n`);
  return html`<li>${opening}<strong>${finding.command}</strong> ${changeText(report, finding)}.
    ${clues.length > 0 && html`<ul class="clues">${clues}</ul>`}</li>`;
}

/** Regressions with their clues, each after its `opening`. */
export function findingList(
  report: Report,
  findings: readonly Finding[],
  opening: (finding: Finding) => string = () => '',
): Html {
  const list = (some: readonly Finding[]): Html =>
    html`<ul>${some.map((each) => findingItem(report, each, opening(each)))}</ul>`;
  return html`${findings.length > 0 && folding(findings, list, MAX_NAMED)}`;
}

function comparison(report: Report, version: string, { previous, commands: all }: ReleaseFigures): Html {
  const findings = findingsIn(report, version);
  const isWorse = (name: string, kind?: Measure): boolean =>
    findings.some((each) => each.command === name && each.kind === (kind ?? each.kind));
  const bothOf = (name: string): (Command | undefined)[] =>
    [version, previous].map((each) => commandIn(report, each, name));
  const commands = inOrder(all, ({ runs }) => runs.estimate);
  commands.sort(([a], [b]) => Number(isWorse(b)) - Number(isWorse(a)));
  const isTimed = commands.some(([, { medianMs }]) => medianMs !== undefined);
  function cell(name: string, kind: Measure): Html {
    const [now, before] = bothOf(name).map(
      (each) => each && (inBrief(figureText(each, kind)) ?? html`<em>hidden</em>`),
    );
    const figure = isWorse(name, kind) ? html`<mark>${now} <span class="spoken">worse</span></mark>` : now;
    return html`<td>${before && html`<small>${before} →</small> `}${figure}</td>`;
  }
  const row = ([name, { runs }]: [string, Command]): Html =>
    html`<tr>${rowHeading(name)}<td>${inBrief(roughly(runs, whole))}</td>${cell(name, 'failures')}${isTimed && cell(name, 'duration')}</tr>\n`;
  const headings = ['Command', 'Runs', 'Failed', ...(isTimed ? ['Median time'] : [])];
  const table = (
    some: readonly [string, Command][],
  ): Html => html`<table class="compared" aria-label="Commands in ${version}">
    <thead><tr>${headings.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some.map(row)}</tbody></table>`;
  const hasHidden = commands.some(([name]) => bothOf(name).some((each) => each && !each.failureRate));
  const notes = [
    previous && commands.length > 0 && `An arrow leads from ${previous} to ${version}.`,
    hasHidden && 'A failure rate is hidden if few installs saw the command fail.',
  ].filter(Boolean);
  return html`${commands.length > 0 && folding(commands, table, ROWS_IN_VIEW)}
    ${notes.length > 0 && html`<p>${notes.join(' ')}</p>`}`;
}

function headingOf(version: string, { verdict, previous }: ReleaseFigures): string {
  if (!previous) return `${version} is the first release in this report`;
  if (verdict === 'unknown') return `${version} cannot be compared with ${previous} yet`;
  return verdict === 'worse'
    ? `${version} is worse than ${previous}`
    : `No sign that ${version} is worse than ${previous}`;
}

function whyNoClue({ events }: Report): string {
  const lacking = ['flags', 'where'].filter((field) => !own(events.command_failed?.fields, field));
  const advice =
    lacking.length > 0 ? ' The option `failures` lets a failure tell its flags and its place in the code.' : '';
  return `No flag, system or error accounts for it.${advice}`;
}

/** What there is to say besides the regressions. */
function remarksOn(report: Report, version: string, { verdict, previous, commands }: ReleaseFigures): string[] {
  if (!previous) return ['There is none to compare it with.'];
  if (verdict === 'worse')
    return findingsIn(report, version).some(({ clues }) => clues.length > 0) ? [] : [whyNoClue(report)];
  if (verdict === 'unknown') {
    if (report.events.command_executed?.unit === 'installs') return ['Summaries with noise hold no runs.'];
    return ['Too few installs have run it, or the releases before, to show a rise in failures of 10 points.'];
  }
  const sharp = report.forPage.sharp.get(version) ?? [];
  const isTimed = sharp.some((name) =>
    [version, previous].every((each) => commandIn(report, each, name)?.medianMs !== undefined),
  );
  const unsure = inOrder(commands, ({ runs }) => runs.estimate)
    .map(([name]) => name)
    .filter((name) => !sharp.includes(name));
  const more = unsure.splice(MAX_NAMED).length;
  return [
    `No command fails more${isTimed ? ' or takes longer' : ''}, beyond what chance explains.`,
    !isTimed && report.input.summaries > 0 && 'Summaries cannot show a slowdown.',
    unsure.length > 0 &&
      `There are too few runs, now or before, to be sure of ${unsure.join(', ')}${more > 0 ? ` and ${more} more` : ''}.`,
  ].flatMap((remark) => remark || []);
}

/** The card on one release. Unless it `isMain`, that is a line, and what got worse. */
export function verdict(report: Report, version: string, isMain: boolean): Html[] {
  const release = own(report.releases, version);
  if (!release) return [];
  const since = Object.keys(report.adoption).at(-1);
  const runsOf = ({ command }: Finding): number => own(release.commands, command)?.runs.estimate ?? 0;
  const findings = findingList(
    report,
    findingsIn(report, version).sort((a, b) => runsOf(b) - runsOf(a)),
  );
  const share =
    since && html`<strong>${percent(release.share)}</strong> of the installs active from ${dateText(since)} have it.`;
  if (!isMain) {
    return [
      html`<div class="card wide verdict ${release.verdict}"><strong>${headingOf(version, release)}.</strong>
      ${since && `It is on ${percent(release.share)} of the active installs.`}${findings}</div>`,
    ];
  }
  const remarks = remarksOn(report, version, release).map((remark) => html`<li>${withCode(remark)}</li>\n`);
  return [
    html`<div class="card verdict ${release.verdict}"><h3>${headingOf(version, release)}</h3>
    ${findings}<ul>${remarks}${share && html`<li>${share}</li>`}</ul>
    ${comparison(report, version, release)}</div>`,
  ];
}
