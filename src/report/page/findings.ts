// Describes regressions and their suspected causes in words, for the page and for `--check`. Backticks in the texts
// mark code.
import { WHERE } from '../../declaration/spec.js';
import { own } from '../../platform/json.js';
import type { Evidence } from '../figures/clues.js';
import type { Measure } from '../figures/ratio.js';
import type { Series } from '../figures/regressions.js';
import type { Finding } from '../figures/releases.js';
import type { Report } from '../figures/report.js';
import type { CommandInRelease, Weighted } from '../figures/runs.js';
import type { SlowdownFinding } from '../figures/slowdowns.js';
import { asTyped, durationText, percent, systemName, whole } from './wording.js';

const RATES = { failures: 'failureRate', errors: 'errorRate', cancellations: 'cancelRate' } as const;
const VERBS = { failures: 'fails', errors: 'fails with an error', cancellations: 'is cancelled' };

const RUNS: Record<Series, string> = {
  periodic: 'runs',
  upgraders: 'first runs after an upgrade',
  newcomers: 'first runs of new installs',
};

/**
 * Formats a command's failure rate, cancellation rate or duration. Returns `undefined` if too few installs are behind
 * the figure to publish it.
 */
export function figureText(weighted: Weighted | undefined, measure: Measure): string | undefined {
  const figure = weighted?.[measure === 'duration' ? 'typicalMs' : RATES[measure]];
  return figure === undefined ? undefined : (measure === 'duration' ? durationText : percent)(figure);
}

/** Returns the figures of a command in a release, if the report shows them. */
export const commandIn = (
  { releases }: Report,
  version: string | undefined,
  name: string,
): CommandInRelease | undefined => own(own(releases, version ?? '')?.commands, name);

/** Describes a regression, as in `fails in 27% of runs, up from 2.0%`. */
export function changeText({ previous, series, figures, measure }: Finding): string {
  const [now, before] = figures.map((each) => figureText(each, measure));
  if (!now) return measure === 'duration' ? 'is slower' : `${VERBS[measure]} more often`;
  const change = measure === 'duration' ? `takes ${now}` : `${VERBS[measure]} in ${now} of ${RUNS[series]}`;
  if (before) return `${change}, up from ${before}`;
  return measure === 'duration'
    ? change
    : `${change}. In ${previous}, few installs saw ${measure === 'failures' ? 'it fail' : 'that'}`;
}

/** Names what got slower, as in `rebuilt.took` or `the task lint`. */
export const timedName = ({ event, field, task }: SlowdownFinding): string =>
  task ? `the task ${task}` : `${event}.${field}`;

/** Describes a slowdown, as in `takes 2.1 s, up from 840 ms`. */
export const slowdownText = ({ ms, msBefore }: SlowdownFinding): string =>
  `takes ${durationText(ms)}, up from ${durationText(msBefore)}`;

/**
 * Returns the phrases for runs with and without the flag or system suspected of a regression, such as "on `arm64`" and
 * "elsewhere".
 */
function circumstanceOf({ field, value }: Evidence): [having: string, without: string] {
  if (field.startsWith('flag')) return [`with \`${asTyped(value)}\``, 'without'];
  if (field === 'agent') return value === 'none' ? ['by people', 'by coding agents'] : [`by \`${value}\``, 'otherwise'];
  if (field === 'runtime_major') return [`on version \`${value}\` of the runtime`, 'on others'];
  const system = field === 'os' && systemName(value) !== value ? ` (${systemName(value)})` : '';
  return [`on \`${value}\`${system}`, 'elsewhere'];
}

/**
 * Describes in one sentence how a flag, system or error correlates with a regression, as in "It fails in 40% of runs on
 * `arm64`, and in 2% elsewhere."
 */
export function clueText(clue: Evidence, measure: Measure): string {
  const { field, value, figure, against } = clue;
  if (clue.isOfFailures) {
    const what = field === WHERE ? `are at \`${value}\`` : `have the error code \`${value}\``;
    const failures = measure === 'errors' ? 'those failures' : 'its failures';
    return `${percent(figure)} of ${failures} ${what}${against === undefined ? '' : `, up from ${percent(against)}`}.`;
  }
  const [having, without] = circumstanceOf(clue);
  if (measure === 'duration')
    return `It takes ${durationText(figure)} ${having}, and ${durationText(against ?? 0)} ${without}.`;
  const others = against === undefined ? 'for few installs' : `in ${percent(against)}`;
  return `It ${VERBS[measure]} in ${percent(figure)} of runs ${having}, and ${others} ${without}.`;
}

/** Says how many installs a regression affected, as in `30 of the 32 installs that ran it saw that at least once.` */
export function reachText({ reach }: Finding): string | undefined {
  return (
    reach && `${whole(reach.affected)} of the ${whole(reach.installs)} installs that ran it saw that at least once.`
  );
}

/** Returns the slowdowns of one release. */
export const slowdownsIn = ({ forPage }: Report, version: string): SlowdownFinding[] =>
  forPage.slowdowns.filter((each) => each.version === version);

/** Returns the regressions of one release. */
export const findingsIn = ({ forPage }: Report, version: string): Finding[] =>
  forPage.findings.filter((each) => each.version === version);

/** Returns the lines of plain text that `--check` prints about a release's regressions. */
export function verdictLines(report: Report, version: string): string[] {
  return [
    `${version} is worse than ${own(report.releases, version)?.previous}.`,
    ...findingsIn(report, version).flatMap((finding) => [
      `  ${finding.command} ${changeText(finding)}.`,
      ...finding.clues.map((clue) => `    ${clueText(clue, finding.measure)}`),
    ]),
  ];
}
