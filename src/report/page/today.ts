// Renders the sections on currently active installs: their number, and the share with each value.
import { own } from '../../platform/json.js';
import { RARE } from '../count/labels.js';
import type { Estimate } from '../figures/estimate.js';
import type { Values } from '../figures/events.js';
import { recordOf } from '../figures/fold.js';
import type { Report } from '../figures/report.js';
import type { Shares } from '../figures/shares.js';
import { barChart, valueLine } from './charts.js';
import { type Html, html } from './html.js';
import { asTyped, counted, dateText, inOrder, percent, systemName } from './wording.js';

const CONTEXT = {
  os: 'Operating system',
  runtime_major: 'Runtime version',
  runtime: 'Runtime',
  arch: 'Architecture',
  env_kind: 'Environment',
  install_age: 'Age of the install',
};

/** The unit that is shown beside a share of currently active installs. */
export const SHARE_UNIT = "of today's installs";

/** Returns the share of currently active installs with each value of a field, with confidence intervals. */
export const sharesOf = ({ current }: Report, key: string): Values => sharesIn(current, key);

/** Returns the share of each value of the field `key` in `all`, combined with its confidence interval. */
export function sharesIn(all: Shares | undefined, key: string): Values {
  const [shares = {}, intervals] = [own(all?.shares, key), own(all?.intervals, key)];
  const withMargin = (value: string, share: number): Estimate => ({
    estimate: share,
    low: share,
    high: share,
    ...own(intervals, value),
  });
  return recordOf(Object.entries(shares).map(([value, share]) => [value, withMargin(value, share)]));
}

/** Returns the three most common commands, flags, runtime versions and operating systems, with readable names. */
export function leadingShares(all: Shares | undefined): [name: string, share: Estimate][][] {
  const runtimes = Object.keys(sharesIn(all, 'runtime'));
  const runtime = runtimes.join() === 'node' ? 'Node' : 'Runtime';
  const fields: [key: string, count: number, nameOf: (value: string) => string][] = [
    ['command_executed.command', 3, String],
    ['command_executed.flags', 3, asTyped],
    ['runtime_major', 3, (major) => `${runtime} ${major}`],
    ['os', 3, systemName],
  ];
  return fields.map(([key, count, nameOf]) =>
    inOrder(sharesIn(all, key), ({ estimate }) => estimate)
      .filter(([value]) => value !== RARE)
      .slice(0, count)
      .map(([value, share]) => [nameOf(value), share]),
  );
}

/**
 * Returns a text such as `412 active installs a week`. It says `IDs` instead if hardly any ID repeats, since each may
 * be a single event.
 */
function installsText({ current, input, active }: Report): string {
  const mayBeThrowaway = input.events > 0 && !input.idsRepeat;
  const period = active.day && !active.week && !active.idsByWeek ? "on a week's busiest day" : 'a week';
  return `${counted(Math.round(current?.installs ?? 0), mayBeThrowaway ? 'ID' : 'active install')} ${period}`;
}

/** Summarizes the currently active installs in one line. */
export function todayInBrief(report: Report): string {
  const { firstRuns } = report.input;
  if (!report.current)
    return firstRuns > 0 ? `Only ${counted(firstRuns, 'first run')} so far` : 'They cannot be counted';
  const leading = leadingShares(report.current).flatMap((shares) => shares.slice(0, 1));
  return [installsText(report), ...leading.map(([name, { estimate }]) => `${name} ${percent(estimate)}`)].join(' · ');
}

/** Renders the top card: the number of active installs, and their most common commands, flags and systems. */
export function today(report: Report): Html[] {
  if (!report.current) return [];
  const note = `The share of a week's installs that had each, in the weeks from ${dateText(report.current.from)}.`;
  return [barChart(installsText(report), '', leadingShares(report.current).flat(), note, percent)];
}

const AGES: Record<string, string> = {
  first_week: 'under a week',
  first_month: 'a week to a month',
  half_year: 'one to six months',
  older: 'over six months',
};

/**
 * Returns the share of installs with each value of a property such as `os`. The values of `install_age` are replaced by
 * readable text.
 */
function contextShares(report: Report, key: string): Values {
  const shares = Object.entries(sharesOf(report, key));
  return Object.fromEntries(
    shares.map(([value, share]) => [(key === 'install_age' && own(AGES, value)) || value, share]),
  );
}

/** Renders the shares of installs by operating system, runtime, architecture, environment and age. */
export function systems(report: Report): Html[] {
  const all = Object.entries(CONTEXT).map(([key, title]) => [title, contextShares(report, key)] as const);
  const cards = all.filter(([, shares]) => Object.keys(shares).length > 1);
  const lines = all.filter(([, shares]) => Object.keys(shares).length === 1);
  return [
    ...cards.map(([title, shares]) => barChart(title, SHARE_UNIT, shares, undefined, percent)),
    ...(lines.length > 0
      ? [
          html`<ul class="lines wide">${lines.map(([title, shares]) => valueLine(title, shares, SHARE_UNIT, percent))}</ul>`,
        ]
      : []),
  ];
}
