// Renders the report's sections on crashes and on the fields of each event.
import { BUILT_IN_NAMES } from '../../declaration/built-in.js';
import { own } from '../../platform/json.js';
import { keyOf } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import type { EventCounts, Values } from '../figures/events.js';
import type { EventFigures, Report } from '../figures/report.js';
import type { Schema } from '../schema.js';
import { barChart, valueLine } from './charts.js';
import { type Html, html } from './html.js';
import { SHARE_UNIT, sharesOf } from './today.js';
import { durationText, figure, percent } from './wording.js';

/** The fields whose shares appear in the section on commands, and so are not repeated under events. */
const TABLES = ['command', 'flags', 'flag_values'].map((field) => keyOf('command_executed', field));

const isReadyMade = (event: string): boolean => BUILT_IN_NAMES.includes(event);

/** Returns an event's figures in each unit that it has: runs, installs or both. */
export const countsIn = (event: EventFigures | undefined): EventCounts[] => [event ?? [], event?.installs ?? []].flat();

/**
 * Returns the unit to print beside an event's figures. Summaries with differential privacy noise count an install once
 * per period, so several periods give a unit such as `install-weeks`.
 */
export function unitOf(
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

/** Renders the charts of one field: the share of current installs with each value, and how often each was reported. */
export function fieldCards(report: Report, event: string, field: string, title: string, note?: string): Html[] {
  const shares = sharesOf(report, keyOf(event, field));
  const counts = countsIn(report.events[event]).flatMap((each) => {
    const values = own(each.fields, field);
    return values ? barChart(title, unitOf(report, each, field), values, note) : [];
  });
  return Object.keys(shares).length > 0 ? [barChart(title, SHARE_UNIT, shares, note, percent), ...counts] : counts;
}

/** Renders the charts of crash sites and error codes. */
export function crashes(report: Report): Html[] {
  const sites = Object.entries(report.events).flatMap(([name, { crashes: values }]) =>
    values ? barChart('Place in the code', 'times', values, `The tool's own innermost frame, from “${name}”.`) : [],
  );
  const errors = report.forPage.errorCodes;
  const note = 'Of runs that failed. “other” is an error that is not declared, or only an exit code.';
  return [...sites, ...(Object.keys(errors).length > 0 ? [barChart('Error code', 'times', errors, note)] : [])];
}

/** The data for one chart of a field, as either shares or counts. */
interface Field {
  readonly field: string;
  readonly values: Values;
  readonly unit: string;
  readonly show?: (number: number) => string;
}

/** Renders each event with a chart per field. The tool's own events come first, and the built-in ones are collapsed. */
export function fields(report: Report, declared: Schema | undefined): Html[] {
  const events = Object.entries(report.events).sort(([a], [b]) => Number(isReadyMade(a)) - Number(isReadyMade(b)));
  return events.flatMap(([name, event]) =>
    countsIn(event).map((counts) => {
      const isShown = (values: Values): boolean => Object.keys(values).some((label) => label !== RARE);
      const sharesIn = (field: string): Values =>
        counts.unit === 'runs' && !TABLES.includes(keyOf(name, field)) ? sharesOf(report, keyOf(name, field)) : {};
      const all = Object.entries(counts.fields).flatMap(([field, values]): Field[] => [
        { field, values: sharesIn(field), unit: SHARE_UNIT, show: percent },
        { field, values, unit: unitOf(report, counts, field) },
      ]);
      const shown = all.filter(({ values }) => isShown(values));
      const folded = Object.keys(counts.fields).filter((field) => !shown.some((each) => each.field === field));
      const isSingle = ({ values }: Field): boolean => Object.keys(values).length === 1;
      const line = ({ field, values, unit, show }: Field): Html => valueLine(field, values, unit, show);
      function chart({ field, values, unit, show }: Field): Html {
        const median = show ? undefined : own(counts.medianMs, field);
        const notes = [
          own(declared?.catalog.get(name)?.fields, field)?.description,
          median !== undefined && `Median: ${durationText(median)}`,
        ];
        return barChart(field, unit, values, notes.filter(Boolean).join('. '), show);
      }
      return html`<details class="event"${!isReadyMade(name) && html` open`}><summary><h3>${name}</h3>
        <span class="total">${figure(counts.total)}</span> ${unitOf(report, counts)}${event.purpose && ` · ${event.purpose}`}</summary>
        ${folded.length > 0 && html`<p>Only rare values: ${folded.join(', ')}.</p>`}
        ${shown.some(isSingle) && html`<ul class="lines">${shown.filter(isSingle).map(line)}</ul>`}
        <div class="cards">${shown.filter((field) => !isSingle(field)).map(chart)}</div></details>`;
    }),
  );
}
