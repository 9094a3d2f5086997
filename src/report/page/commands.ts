// Renders the report's tables of commands and flags.
import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { labelsOf } from '../../declaration/kinds/kind.js';
import { own } from '../../platform/json.js';
import { RARE } from '../count/labels.js';
import type { CommandOverall } from '../figures/commands.js';
import type { Estimate } from '../figures/estimate.js';
import type { Report } from '../figures/report.js';
import { bar, barChart, folding, rowHeading, widthOf } from './charts.js';
import { type Html, html } from './html.js';
import { sharesOf } from './today.js';
import { countsIn, fieldCards, unitOf } from './usage.js';
import { durationText, figure, inOrder, labelText, percent, whole } from './wording.js';

const DURATIONS = labelsOf(DURATION_BUCKETS);
const FEW = html`<em>few installs</em>`;

function durations({ durations: values, medianMs }: CommandOverall): Html {
  const counts = DURATIONS.map((label) => values[label]?.estimate ?? 0);
  const sumTo = (end: number): number => counts.slice(0, end).reduce((sum, count) => sum + count, 0);
  const all = sumTo(counts.length);
  if (all === 0) return html`<em>${RARE in values ? RARE : 'none'}</em>`;
  const median = DURATIONS.find((_, at) => sumTo(at + 1) >= all / 2) ?? '';
  const parts = counts.map(
    (count, at) => count > 0 && html`<i class="d${at}" style="width:${widthOf(count, all)}"></i>`,
  );
  return html`<div class="measure"><span class="spread" aria-hidden="true">${parts}</span><span>${medianMs === undefined ? labelText(median) : durationText(medianMs)}</span></div>`;
}

const withBar = (value: Estimate | undefined, most: number, show = whole): Html =>
  html`<td>${value ? html`<div class="measure">${bar(value, most)}<span>${figure(value, show)}</span></div>` : FEW}</td>`;

/**
 * Renders a table of commands or flags. If shares are known, each row starts with the share and number of current
 * installs that use it.
 */
function tableOf(
  report: Report,
  key: string,
  title: string,
  headings: readonly string[],
  rows: readonly [string, Html][],
): Html {
  const { current } = report;
  const shares = sharesOf(report, key);
  const hasShares = current && Object.keys(shares).length > 0;
  function share(name: string): Html {
    const value = own(shares, name);
    return html`${withBar(value, 1, percent)}<td>${value && whole(Math.max(1, value.estimate * (current?.installs ?? 0)))}</td>`;
  }
  const sizeOf = ([name]: [string, Html]): number => (name === RARE ? -1 : (own(shares, name)?.estimate ?? 0));
  const lines = rows
    .toSorted((a, b) => sizeOf(b) - sizeOf(a))
    .map(([name, cells]) => html`<tr>${rowHeading(name)}${hasShares && share(name)}${cells}</tr>\n`);
  const all = [title, ...(hasShares ? ["Share of today's installs", 'Installs a week'] : []), ...headings];
  const table = (some: readonly Html[]): Html => html`<table class="commands" aria-label="${title}s">
    <thead><tr>${all.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some}</tbody></table>`;
  return folding(lines, table);
}

function commandTable(report: Report): Html[] {
  const rows = inOrder(report.commands, ({ runs }) => runs.estimate).map(([name, command]): [string, Html] => [
    name,
    html`<td>${!command.failureRate && 'at least '}${figure(command.runs)}</td>
    <td>${command.failureRate ? figure(command.failureRate, percent) : FEW}</td>
    <td>${durations(command)}</td>`,
  ]);
  if (rows.length === 0) return [];
  const key = DURATIONS.map((label, at) => html`<span><i class="d${at}"></i>${labelText(label)}</span> `);
  return [
    html`<div class="card wide">${tableOf(report, 'command_executed.command', 'Command', ['Runs', 'Failed', 'Median duration'], rows)}
    <p class="key" aria-hidden="true">${key}</p>
    <p>Runs are those of the whole span, and each counts the same here, so one busy install can set a figure.
    “Few installs” stands for none, or too few to be shown, however often they ran it. A cancelled run is not a failure. Durations are those of runs that succeeded.</p></div>`,
  ];
}

/** Renders the table of flags. It has a column for failures only if failed runs report their flags. */
function flagTable(report: Report): Html[] {
  const { unit, fields } = report.events.command_failed ?? {};
  const failed = unit === 'runs' ? fields?.flags : undefined;
  const flags = inOrder(report.flags, ({ runs }) => runs?.estimate ?? 0);
  const most = flags.reduce((max, [, { runs }]) => Math.max(max, runs?.high ?? 0), 0);
  const failures = (runs: Estimate | undefined): Html => html`<td>${runs ? figure(runs) : FEW}</td>`;
  const rows = flags.map(([name, { runs }]): [string, Html] => [
    name,
    html`${failed && failures(own(failed, name))}${withBar(runs, most)}`,
  ]);
  const headings = [...(failed ? ['Failed or cancelled'] : []), 'Runs that succeeded'];
  return rows.length > 0
    ? [
        html`<div class="card wide">${tableOf(report, 'command_executed.flags', 'Flag', headings, rows)}
    <p>Runs are those of all releases together.${report.input.summaries > 0 && ' From summaries they are estimates, which can be above the total of all runs.'}</p></div>`,
      ]
    : [];
}

/**
 * Renders the section on commands and flags: usage, failure rate and duration. Summaries with differential privacy
 * noise give only how many installs ran a command or saw it fail.
 */
export function commands(report: Report): Html[] {
  const byInstalls = (event: string, title: string): Html[] =>
    countsIn(report.events[event]).flatMap((counts) => {
      const values = counts.unit === 'installs' && counts.fields.command;
      return values ? barChart(title, unitOf(report, counts, 'command'), values) : [];
    });
  return [
    ...commandTable(report),
    ...flagTable(report),
    ...fieldCards(report, 'command_executed', 'flag_values', 'Flag values'),
    ...byInstalls('command_executed', 'Ran with success'),
    ...byInstalls('command_failed', 'Failed or was cancelled'),
  ];
}
