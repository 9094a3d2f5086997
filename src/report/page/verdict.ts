// The first thing on the page: is the new release fine?
import { own } from '../../platform/json.js';
import type { Command } from '../figures/commands.js';
import { installsToCompare, type Regression } from '../figures/regressions.js';
import type { Report } from '../figures/report.js';
import { compareVersions, isPrerelease } from '../figures/versions.js';
import { rowHeading } from './charts.js';
import { type Html, html } from './html.js';
import { dateText, durationText, inOrder, percent, roughly, whole } from './wording.js';

const ROWS_IN_VIEW = 8;

/** The releases, newest first. */
export const versionsIn = ({ releases }: Report): string[] => Object.keys(releases).sort(compareVersions).reverse();

/** A command's figure of one kind, in words. */
function figureText(command: Command | undefined, kind: Regression['kind']): string | undefined {
  if (kind === 'failures') return command?.failureRate && roughly(command.failureRate, percent);
  return command?.medianMs === undefined ? undefined : durationText(command.medianMs);
}

/** A command in a release, and in the one before. */
function bothOf({ releases }: Report, version: string, name: string): (Command | undefined)[] {
  const release = own(releases, version);
  return [release, own(releases, release?.previous ?? '')].map((each) => own(each?.commands, name));
}

/** `build fails in 27% of runs, up from 2.0%` */
export function regressionText(report: Report, { version, command, kind }: Regression): Html {
  const [now, before] = bothOf(report, version, command).map((each) => figureText(each, kind));
  const [figure, more] =
    kind === 'failures' ? [`fails in ${now} of runs`, 'fails more often'] : [`takes ${now}`, 'is slower'];
  return html`<strong>${command}</strong> ${now ? figure : more}${now && before && `, up from ${before}`}`;
}

function comparison(report: Report, version: string, previous: string | undefined): Html {
  const isWorse = (name: string, kind?: Regression['kind']): boolean =>
    report.regressions.some(
      (each) => each.version === version && each.command === name && each.kind === (kind ?? each.kind),
    );
  const commands = inOrder(own(report.releases, version)?.commands ?? {}, ({ runs }) => runs.estimate);
  commands.sort(([a], [b]) => Number(isWorse(b)) - Number(isWorse(a)));
  const isTimed = commands.some(([, { medianMs }]) => medianMs !== undefined);
  function cell(name: string, kind: Regression['kind']): Html {
    const [now, before] = bothOf(report, version, name).map(
      (each) => each && (figureText(each, kind) ?? html`<em>hidden</em>`),
    );
    const figure = isWorse(name, kind) ? html`<mark>${now} <span class="spoken">worse</span></mark>` : now;
    return html`<td>${before && html`<small>${before} →</small> `}${figure}</td>`;
  }
  const row = ([name, { runs }]: [string, Command]): Html =>
    html`<tr>${rowHeading(name)}<td>${roughly(runs, whole)}</td>${cell(name, 'failures')}${isTimed && cell(name, 'duration')}</tr>\n`;
  const headings = ['Command', 'Runs', 'Failed', ...(isTimed ? ['Median time'] : [])];
  const table = (some: typeof commands): Html => html`<table class="compared" aria-label="Commands in ${version}">
    <thead><tr>${headings.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some.map(row)}</tbody></table>`;
  const hasHidden = commands.some(([name]) => bothOf(report, version, name).some((each) => each && !each.failureRate));
  const notes = [
    previous && commands.length > 0 && `An arrow leads from ${previous} to ${version}.`,
    hasHidden && 'A failure rate is hidden if few installs saw the command fail.',
  ].filter(Boolean);
  const more = commands.splice(ROWS_IN_VIEW);
  return html`${commands.length > 0 && table(commands)}
    ${more.length > 0 && html`<details><summary>${more.length} more</summary>${table(more)}</details>`}
    ${notes.length > 0 && html`<p>${notes.join(' ')}</p>`}`;
}

/** What can be said where nothing got worse. */
function withoutRegression(report: Report, version: string, previous: string | undefined): [string, string, string] {
  if (!previous) return ['', `${version} is the first release in this report`, 'There is none to compare it with.'];
  const compared = Object.keys(own(report.releases, version)?.commands ?? {})
    .map((name) => bothOf(report, version, name))
    .filter((both) => both.every((command) => (command?.installs ?? 0) >= installsToCompare(report.minInstalls)));
  if (compared.length === 0) {
    const hasOnlyNoise = report.events.command_executed?.unit === 'installs';
    const why = hasOnlyNoise ? 'Summaries with noise hold no runs.' : 'Too few installs have run a command in both.';
    return ['', `${version} cannot be compared with ${previous}`, why];
  }
  const isTimed = compared.some((both) => both.every((command) => command?.medianMs !== undefined));
  const detail = isTimed
    ? 'No command fails more or takes longer, beyond what chance explains.'
    : `No command fails more, beyond what chance explains.${report.input.summaries > 0 ? ' Summaries cannot show a slowdown.' : ''}`;
  return ['fine', `No sign that ${version} is worse than ${previous}`, detail];
}

/** The newest release and, if that is a pre-release, first the newest that is none. */
export function newestIn(report: Report): string[] {
  const versions = versionsIn(report);
  return [...new Set([versions.find((version) => !isPrerelease(version)), versions[0]])].filter(
    (each) => each !== undefined,
  );
}

/** The card on one release. */
export function verdict(report: Report, version: string): Html[] {
  const release = own(report.releases, version);
  if (!release) return [];
  const since = Object.keys(report.adoption).at(-1);
  const { previous, share } = release;
  const worse = report.regressions.filter((each) => each.version === version);
  const [mood, heading, detail] =
    worse.length > 0 ? ['worse', `${version} is worse than ${previous}`] : withoutRegression(report, version, previous);
  return [
    html`<div class="card verdict ${mood}"><h3>${heading}</h3>
    <ul>${worse.map((each) => html`<li>${regressionText(report, each)}.</li>`)}${detail && html`<li>${detail}</li>`}
    ${since && html`<li><strong>${percent(share)}</strong> of the installs active from ${dateText(since)} have it.</li>`}</ul>
    ${comparison(report, version, previous)}</div>`,
  ];
}
