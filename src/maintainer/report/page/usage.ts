// The parts of the page on use: commands, crashes, and the fields of each event.
import { own } from '../../../platform/json.js';
import { BUCKETS, RARE } from '../count/labels.js';
import type { Declared } from '../declared.js';
import type { Command } from '../figures/commands.js';
import type { Counts, Values } from '../figures/events.js';
import type { EventFigures, Report } from '../figures/report.js';
import { bar, barChart, rowHeading, widthOf } from './charts.js';
import { type Html, html } from './html.js';
import { figure, inOrder, labelText, percent } from './wording.js';

const DURATIONS = BUCKETS.duration.labels;

const countsIn = (event: EventFigures | undefined): Counts[] => [event ?? [], event?.installs ?? []].flat();

/** An install counts once in each period, so over several the unit is not plain installs. */
function unitOf({ active: { day = {}, week = {} } }: Report, { unit, by, total }: Counts, field?: string): string {
  if (unit === 'runs') return !field && total.estimate === 1 ? 'time' : 'times';
  const [days, weeks] = [Object.keys(day).length, Object.keys(week).length];
  const installs = days + weeks < 2 ? 'installs' : `install-${days && weeks ? 'periods' : days ? 'days' : 'weeks'}`;
  return by && by !== field ? `${installs}, once per ${by}` : installs;
}

function durations(values: Values): Html {
  const counts = DURATIONS.map((label) => values[label]?.estimate ?? 0);
  const sumTo = (end: number): number => counts.slice(0, end).reduce((sum, count) => sum + count, 0);
  const all = sumTo(counts.length);
  if (all === 0) return html`<em>${RARE in values ? RARE : 'none'}</em>`;
  const median = DURATIONS.find((_, at) => sumTo(at + 1) >= all / 2) ?? '';
  const parts = counts.map(
    (count, at) => count > 0 && html`<i class="d${at}" style="width:${widthOf(count, all)}"></i>`,
  );
  return html`<div class="measure"><span class="spread" aria-hidden="true">${parts}</span><span>${labelText(median)}</span></div>`;
}

function commandTable(commands: Report['commands']): Html {
  const rows = inOrder(commands, ({ runs }) => runs.estimate);
  const most = rows.reduce((max, [, { runs }]) => Math.max(max, runs.high), 0);
  const row = ([name, command]: [string, Command]): Html => html`<tr>${rowHeading(name)}
    <td><div class="measure">${bar(command.runs, most)}<span>${figure(command.runs)}</span></div></td>
    <td>${command.failureRate ? figure(command.failureRate, percent) : html`<em>${RARE}</em>`}</td>
    <td>${durations(command.durations)}</td></tr>`;
  const key = DURATIONS.map((label, at) => html`<span><i class="d${at}"></i>${labelText(label)}</span> `);
  return html`<div class="card wide"><table class="commands" aria-label="Commands">
    <thead><tr>${['Command', 'Runs', 'Failed', 'Median duration'].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${rows.map(row)}</tbody></table>
    <p class="key" aria-hidden="true">${key}</p>
    <p>A cancelled run is not a failure. Durations are those of runs that succeeded.</p></div>`;
}

/** Commands by use, failure rate and duration. Noisy summaries tell only who used a command, and who saw it fail. */
export function commands(report: Report): Html[] {
  const byInstalls = (event: string, title: string): Html[] =>
    countsIn(report.events[event]).flatMap((counts) => {
      const values = counts.unit === 'installs' && counts.fields.command;
      return values ? barChart(title, unitOf(report, counts, 'command'), values) : [];
    });
  return [
    ...(Object.keys(report.commands).length > 0 ? [commandTable(report.commands)] : []),
    ...byInstalls('command_executed', 'Ran with success'),
    ...byInstalls('command_failed', 'Failed or was cancelled'),
  ];
}

/** Where crashes happen. */
export function crashes(report: Report): Html[] {
  const { events } = report;
  const sites = Object.entries(events).flatMap(([name, { crashes: values }]) =>
    values ? barChart('Place in the code', 'times', values, `The tool's own innermost frame, from “${name}”.`) : [],
  );
  const codes = countsIn(events.command_failed).flatMap((counts) => {
    const values = counts.fields.error_code;
    return values
      ? barChart(
          'Error code',
          unitOf(report, counts, 'error_code'),
          values,
          'Of commands that failed or were cancelled.',
        )
      : [];
  });
  return [...sites, ...codes];
}

/** Each event, with a chart for each field. */
export function fields(report: Report, declared: Declared | undefined): Html[] {
  return Object.entries(report.events).flatMap(([name, event]) =>
    countsIn(event).map((counts) => {
      const all = Object.entries(counts.fields);
      const isShown = ([, values]: [string, Values]): boolean => Object.keys(values).some((label) => label !== RARE);
      const folded = all.filter((field) => !isShown(field)).map(([field]) => field);
      const chart = ([field, values]: [string, Values]): Html =>
        barChart(
          field,
          unitOf(report, counts, field),
          values,
          own(declared?.catalog.get(name)?.fields, field)?.description,
        );
      return html`<header><h3>${name}</h3>
        <p><span class="total">${figure(counts.total)}</span> ${unitOf(report, counts)}${event.purpose && ` · ${event.purpose}`}</p>
        ${folded.length > 0 && html`<p>Only rare values: ${folded.join(', ')}.</p>`}</header>
        <div class="cards">${all.filter(isShown).map(chart)}</div>`;
    }),
  );
}
