// Regressions and their clues in words, for the page and for `--check`. Backticks mark what is code.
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

/** A command's figure of one measure, as the verdict has it, in words. */
export function figureText(weighted: Weighted | undefined, measure: Measure): string | undefined {
  const figure = weighted?.[measure === 'duration' ? 'typicalMs' : RATES[measure]];
  return figure === undefined ? undefined : (measure === 'duration' ? durationText : percent)(figure);
}

export const commandIn = (
  { releases }: Report,
  version: string | undefined,
  name: string,
): CommandInRelease | undefined => own(own(releases, version ?? '')?.commands, name);

/** `fails in 27% of runs, up from 2.0%` */
export function changeText({ previous, series, figures, measure }: Finding): string {
  const [now, before] = figures.map((each) => figureText(each, measure));
  if (!now) return measure === 'duration' ? 'is slower' : `${VERBS[measure]} more often`;
  const change = measure === 'duration' ? `takes ${now}` : `${VERBS[measure]} in ${now} of ${RUNS[series]}`;
  if (before) return `${change}, up from ${before}`;
  return measure === 'duration'
    ? change
    : `${change}. In ${previous}, few installs saw ${measure === 'failures' ? 'it fail' : 'that'}`;
}

/** `rebuilt.took`, or the type of a task */
export const timedName = ({ event, field, task }: SlowdownFinding): string =>
  task ? `the task ${task}` : `${event}.${field}`;

export const slowdownText = ({ ms, msBefore }: SlowdownFinding): string =>
  `takes ${durationText(ms)}, up from ${durationText(msBefore)}`;

/** How to say that a run had a value, and that it had not. */
function circumstanceOf({ field, value }: Evidence): [having: string, without: string] {
  if (field.startsWith('flag')) return [`with \`${asTyped(value)}\``, 'without'];
  if (field === 'agent') return value === 'none' ? ['by people', 'by coding agents'] : [`by \`${value}\``, 'otherwise'];
  if (field === 'runtime_major') return [`on version \`${value}\` of the runtime`, 'on others'];
  const system = field === 'os' && systemName(value) !== value ? ` (${systemName(value)})` : '';
  return [`on \`${value}\`${system}`, 'elsewhere'];
}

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

/** `30 of the 32 installs that ran it saw that.` */
export function reachText({ reach }: Finding): string | undefined {
  return (
    reach && `${whole(reach.affected)} of the ${whole(reach.installs)} installs that ran it saw that at least once.`
  );
}

export const slowdownsIn = ({ forPage }: Report, version: string): SlowdownFinding[] =>
  forPage.slowdowns.filter((each) => each.version === version);

export const findingsIn = ({ forPage }: Report, version: string): Finding[] =>
  forPage.findings.filter((each) => each.version === version);

/** What got worse in a release, as plain text. */
export function verdictLines(report: Report, version: string): string[] {
  return [
    `${version} is worse than ${own(report.releases, version)?.previous}.`,
    ...findingsIn(report, version).flatMap((finding) => [
      `  ${finding.command} ${changeText(finding)}.`,
      ...finding.clues.map((clue) => `    ${clueText(clue, finding.measure)}`),
    ]),
  ];
}
