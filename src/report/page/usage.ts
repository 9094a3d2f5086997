// The parts of the page on use: commands, crashes, and the fields of each event.
import { BUILT_IN_NAMES } from '../../declaration/built-in.js';
import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { labelsOf } from '../../declaration/kinds/kind.js';
import { own } from '../../platform/json.js';
import { RARE } from '../count/labels.js';
import type { CommandOverall, Use } from '../figures/commands.js';
import type { Estimate } from '../figures/estimate.js';
import type { EventCounts, Values } from '../figures/events.js';
import { recordOf } from '../figures/fold.js';
import type { EventFigures, Report } from '../figures/report.js';
import type { Schema } from '../schema.js';
import { bar, barChart, folding, rowHeading, valueLine, widthOf } from './charts.js';
import { type Html, html } from './html.js';
import { durationText, figure, inOrder, labelText, percent, whole } from './wording.js';

const DURATIONS = labelsOf(DURATION_BUCKETS);

const isReadyMade = (event: string): boolean => BUILT_IN_NAMES.includes(event);

const countsIn = (event: EventFigures | undefined): EventCounts[] => [event ?? [], event?.installs ?? []].flat();

/** An install counts once in each period, so over several the unit is not plain installs. */
function unitOf(
  { active: { day = {}, week = {} }, input }: Report,
  { unit, by, total }: EventCounts,
  field?: string,
): string {
  if (unit === 'runs') return !field && total.estimate === 1 ? 'time' : 'times';
  const [days, weeks] = [Object.keys(day).length, Object.keys(week).length];
  const isOnePeriod = Object.values({ ...day, ...week })[0] === input.summaries;
  const installs = isOnePeriod ? 'installs' : `install-${!days === !weeks ? 'periods' : days ? 'days' : 'weeks'}`;
  return by && by !== field ? `${installs}, once per ${by}` : installs;
}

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

/** If hardly any ID came twice, IDs may be throwaway ones, and no count of installs. */
const usersHeading = ({ input }: Report): string => (input.events > 0 && !input.idsRepeat ? 'IDs' : 'Installs');

const usersCell = ({ installs }: Partial<Use>): Html => html`<td>${installs !== undefined && whole(installs)}</td>`;

/** Failures are in it only if they tell their flags. */
function flagTable(report: Report): Html[] {
  const { unit, fields } = report.events.command_failed ?? {};
  const failed = unit === 'runs' ? fields?.flags : undefined;
  const flags: Record<string, Partial<Use>> = {
    ...recordOf(Object.keys(failed ?? {}).map((name) => [name, {}])),
    ...report.flags,
  };
  const cell = (runs: Estimate | undefined): Html => html`<td>${runs ? figure(runs) : html`<em>few or none</em>`}</td>`;
  const rows = inOrder(flags, ({ runs }) => runs?.estimate ?? 0).map(
    ([name, flag]) =>
      html`<tr>${rowHeading(name)}${cell(flag.runs)}${usersCell(flag)}${failed && cell(own(failed, name))}</tr>\n`,
  );
  const headings = ['Flag', 'Runs that succeeded', usersHeading(report), ...(failed ? ['Failed or cancelled'] : [])];
  const table = (some: readonly Html[]): Html => html`<table class="plain" aria-label="Flags">
    <thead><tr>${headings.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some}</tbody></table>`;
  return rows.length > 0 ? [html`<div class="card">${folding(rows, table)}</div>`] : [];
}

function commandTable(report: Report): Html {
  const { commands, input } = report;
  const rows = inOrder(commands, ({ runs }) => runs.estimate);
  const most = rows.reduce((max, [, { runs }]) => Math.max(max, runs.high), 0);
  const row = ([name, command]: [string, CommandOverall]): Html => html`<tr>${rowHeading(name)}
    <td><div class="measure">${bar(command.runs, most)}<span>${figure(command.runs)}</span></div></td>
    ${usersCell(command)}
    <td>${command.failureRate ? figure(command.failureRate, percent) : html`<em>${RARE}</em>`}</td>
    <td>${durations(command)}</td></tr>`;
  const key = DURATIONS.map((label, at) => html`<span><i class="d${at}"></i>${labelText(label)}</span> `);
  const table = (some: readonly Html[]): Html => html`<table class="commands" aria-label="Commands">
    <thead><tr>${['Command', 'Runs', usersHeading(report), 'Failed', 'Median duration'].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${some}</tbody></table>`;
  return html`<div class="card wide">${folding(rows.map(row), table)}
    <p class="key" aria-hidden="true">${key}</p>
    <p>A cancelled run is not a failure. Durations are those of runs that succeeded.
    ${input.summaries > 0 && 'Summaries give the installs of the busiest period.'}</p></div>`;
}

/** Commands by use, failure rate and duration. Noisy summaries tell only who used a command, and who saw it fail. */
export function commands(report: Report): Html[] {
  const byInstalls = (event: string, title: string): Html[] =>
    countsIn(report.events[event]).flatMap((counts) => {
      const values = counts.unit === 'installs' && counts.fields.command;
      return values ? barChart(title, unitOf(report, counts, 'command'), values) : [];
    });
  const values = countsIn(report.events.command_executed).flatMap((counts) => {
    const { flag_values } = counts.fields;
    return flag_values
      ? barChart('Flag values', unitOf(report, counts, 'flag_values'), flag_values, 'Of runs that succeeded.')
      : [];
  });
  return [
    ...(Object.keys(report.commands).length > 0 ? [commandTable(report)] : []),
    ...flagTable(report),
    ...values,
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

/** Each event, with a chart for each field. The host's own come first, and the ready-made ones are folded away. */
export function fields(report: Report, declared: Schema | undefined): Html[] {
  const events = Object.entries(report.events).sort(([a], [b]) => Number(isReadyMade(a)) - Number(isReadyMade(b)));
  return events.flatMap(([name, event]) =>
    countsIn(event).map((counts) => {
      const all = Object.entries(counts.fields);
      const isShown = ([, values]: [string, Values]): boolean => Object.keys(values).some((label) => label !== RARE);
      const folded = all.filter((field) => !isShown(field)).map(([field]) => field);
      const isSingle = ([, values]: [string, Values]): boolean => Object.keys(values).length === 1;
      const shown = all.filter(isShown);
      const line = ([field, values]: [string, Values]): Html => valueLine(field, values, unitOf(report, counts, field));
      function chart([field, values]: [string, Values]): Html {
        const median = own(counts.medianMs, field);
        const notes = [
          own(declared?.catalog.get(name)?.fields, field)?.description,
          median !== undefined && `Median: ${durationText(median)}`,
        ];
        return barChart(field, unitOf(report, counts, field), values, notes.filter(Boolean).join('. '));
      }
      return html`<details class="event"${!isReadyMade(name) && html` open`}><summary><h3>${name}</h3>
        <span class="total">${figure(counts.total)}</span> ${unitOf(report, counts)}${event.purpose && ` · ${event.purpose}`}</summary>
        ${folded.length > 0 && html`<p>Only rare values: ${folded.join(', ')}.</p>`}
        ${shown.some(isSingle) && html`<ul class="lines">${shown.filter(isSingle).map(line)}</ul>`}
        <div class="cards">${shown.filter((field) => !isSingle(field)).map(chart)}</div></details>`;
    }),
  );
}
