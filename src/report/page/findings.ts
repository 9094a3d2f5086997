// Regressions and their clues in words, for the page and for `--check`. Backticks mark what is code.
import { WHERE } from '../../declaration/spec.js';
import { own } from '../../platform/json.js';
import type { Evidence } from '../figures/clues.js';
import type { Command } from '../figures/commands.js';
import type { Finding } from '../figures/releases.js';
import type { Report } from '../figures/report.js';
import type { Measure } from '../figures/side.js';
import { durationText, percent, roughly } from './wording.js';

const SYSTEMS: Record<string, string> = { darwin: 'macOS', linux: 'Linux', win32: 'Windows' };

/** A command's figure of one kind, in words. */
export function figureText(command: Command | undefined, kind: Measure): string | undefined {
  if (kind === 'failures') return command?.failureRate && roughly(command.failureRate, percent);
  return command?.medianMs === undefined ? undefined : durationText(command.medianMs);
}

export const commandIn = ({ releases }: Report, version: string | undefined, name: string): Command | undefined =>
  own(own(releases, version ?? '')?.commands, name);

/** `fails in 27% of runs, up from 2.0%` */
export function changeText(report: Report, { version, previous, command, kind }: Finding): string {
  const [now, before] = [version, previous].map((each) => figureText(commandIn(report, each, command), kind));
  if (!now) return kind === 'failures' ? 'fails more often' : 'is slower';
  const change = kind === 'failures' ? `fails in ${now} of runs` : `takes ${now}`;
  if (before) return `${change}, up from ${before}`;
  return kind === 'failures' ? `${change}. In ${previous}, few installs saw it fail` : change;
}

/** How to say that a run had a value, and that it had not. */
function circumstanceOf({ field, value }: Evidence): [having: string, without: string] {
  if (field.startsWith('flag')) return [`with \`${/^.(=|$)/.test(value) ? '-' : '--'}${value}\``, 'without'];
  if (field === 'agent') return value === 'none' ? ['by people', 'by coding agents'] : [`by \`${value}\``, 'otherwise'];
  if (field === 'runtime_major') return [`on version \`${value}\` of the runtime`, 'on others'];
  const system = field === 'os' && own(SYSTEMS, value);
  return [`on \`${value}\`${system ? ` (${system})` : ''}`, 'elsewhere'];
}

export function clueText(clue: Evidence, kind: Measure): string {
  const { field, value, figure, against } = clue;
  if (field === 'error_code' || field === WHERE) {
    const what = field === WHERE ? `are at \`${value}\`` : `have the error code \`${value}\``;
    return `${percent(figure)} of its failures ${what}${against === undefined ? '' : `, up from ${percent(against)}`}.`;
  }
  const [having, without] = circumstanceOf(clue);
  if (kind !== 'failures')
    return `It takes ${durationText(figure)} ${having}, and ${durationText(against ?? 0)} ${without}.`;
  const others = against === undefined ? 'seldom' : `in ${percent(against)}`;
  return `It fails in ${percent(figure)} of runs ${having}, and ${others} ${without}.`;
}

export const findingsIn = ({ forPage }: Report, version: string): Finding[] =>
  forPage.findings.filter((each) => each.version === version);

/** What got worse in a release, as plain text. */
export function verdictLines(report: Report, version: string): string[] {
  return [
    `${version} is worse than ${own(report.releases, version)?.previous}.`,
    ...findingsIn(report, version).flatMap((finding) => [
      `  ${finding.command} ${changeText(report, finding)}.`,
      ...finding.clues.map((clue) => `    ${clueText(clue, finding.kind)}`),
    ]),
  ];
}
