// Renders the report's charts. Each is a table or comes with one, so that screen readers can read it.
import { RARE } from '../count/labels.js';
import type { Numbers } from '../figures/activity.js';
import type { Estimate } from '../figures/estimate.js';
import type { Values } from '../figures/events.js';
import { type Html, html } from './html.js';
import type { Timeline } from './timeline.js';
import { dateText, figure, inOrder, labelText, percent, whole } from './wording.js';

const ROWS_IN_VIEW = 12;

/** Returns `part` as a CSS percentage of `most`. */
export function widthOf(part: number, most: number): string {
  return `${((100 * part) / (most || 1)).toFixed(2)}%`;
}

/** Renders a bar, with an error bar for its confidence interval. */
export function bar({ estimate, low, high }: Estimate, most: number): Html {
  const whisker = low < high && html`<b style="left:${widthOf(low, most)};width:${widthOf(high - low, most)}"></b>`;
  return html`<span class="bar" aria-hidden="true"><i style="width:${widthOf(estimate, most)}"></i>${whisker}</span>`;
}

/**
 * Renders a table row's header cell. An empty name, and `rare` for the pool of little-used values, are shown in
 * italics.
 */
export function rowHeading(label: string): Html {
  return html`<th scope="row">${label === RARE ? html`<em>${RARE}</em>` : labelText(label) || html`<em>empty</em>`}</th>`;
}

/** Renders the first `inView` rows, and puts the rest in a collapsed `<details>` element. */
export function folding<Row>(
  rows: readonly Row[],
  show: (some: readonly Row[]) => Html,
  inView: number = ROWS_IN_VIEW,
): Html {
  if (rows.length <= inView + 1) return show(rows);
  const more = rows.slice(inView);
  return html`${show(rows.slice(0, inView))}<details><summary>${more.length} more</summary>${show(more)}</details>`;
}

/** Renders a bar chart in a card. An array of values keeps its order, and an object is sorted. */
export function barChart(
  title: string,
  unit: string,
  values: Values | [string, Estimate][],
  note?: string,
  show = whole,
): Html {
  const rows = Array.isArray(values) ? values : inOrder(values, ({ estimate }) => estimate);
  const most = show === percent ? 1 : rows.reduce((max, [, { high }]) => Math.max(max, high), 0);
  const row = ([label, value]: [string, Estimate]): Html =>
    html`<tr>${rowHeading(label)}<td>${figure(value, show)}${bar(value, most)}</td></tr>\n`;
  const table = (some: readonly [string, Estimate][]): Html => html`<table class="bars" aria-label="${title}">
    <thead class="spoken"><tr><th scope="col">Value</th><th scope="col">${unit || 'Share'}</th></tr></thead>
    <tbody>${some.map(row)}</tbody></table>`;
  return html`<figure class="card">
    <figcaption><strong>${title}</strong> <span>${unit}</span>${note && html`<p>${note}</p>`}</figcaption>
    ${folding(rows, table)}
    </figure>`;
}

/** Renders a field that has only one value as a line of text, instead of a chart. */
export function valueLine(title: string, values: Values, unit: string, show = whole): Html {
  return html`${Object.entries(values).map(
    ([label, value]) =>
      html`<li>${title}: <strong>${labelText(label) || html`<em>empty</em>`}</strong>, ${figure(value, show)} ${unit === 'times' && value.estimate === 1 ? 'time' : unit}</li>`,
  )}`;
}

/** Returns the top of a chart's axis: the next round number that is even, so that the middle label is an integer. */
function ceilingOf(number: number): number {
  const step = 10 ** Math.floor(Math.log10(Math.max(number, 1)));
  const steps = [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].map((times) => times * step);
  return steps.find((top) => top >= number && top % 2 === 0) ?? 10 * step;
}

/** Renders a column chart over time, with the same data in a collapsed table. */
export function timeChart(title: string, note: string, series: Numbers, { places, placeOf, ends }: Timeline): Html {
  const points = Object.entries(series);
  const peak = points.reduce((max, [, count]) => Math.max(max, count), 0);
  const top = ceilingOf(peak);
  const width = places < 5 ? places / 8 : 0.75;
  const column = ([date, count]: [string, number]): Html =>
    html`<rect x="${placeOf(date) + (1 - width) / 2}" y="${top - count}" width="${width}" height="${count}"><title>${dateText(date)}: ${whole(count)}</title></rect>`;
  const row = ([date, count]: [string, number]): Html =>
    html`<tr><th scope="row">${dateText(date)}</th><td>${whole(count)}</td></tr>\n`;
  const isFull = places < 5 && places === points.length;
  const spoken = `${title}, from ${ends.map(dateText).join(' to ')}. The most was ${whole(peak)}.`;
  return html`<figure class="card">
    <figcaption><strong>${title}</strong><p>${note}</p></figcaption>
    <div class="time">
    <div class="scale" aria-hidden="true">${[top, top / 2, 0].map((mark) => html`<span>${whole(mark)}</span>`)}</div>
    <svg role="img" aria-label="${spoken}" viewBox="0 0 ${places} ${top}" preserveAspectRatio="none">${points.map(column)}</svg>
    <div class="dates${isFull && ' each'}" aria-hidden="true">${(isFull ? Object.keys(series) : ends).map((date) => html`<span>${dateText(date)}</span>`)}</div>
    </div>
    <details><summary>As a table</summary><table class="plain" aria-label="${title}">
    <thead><tr><th scope="col">Date</th><th scope="col">Count</th></tr></thead>
    <tbody>${points.map(row)}</tbody></table>
    ${places > points.length && html`<p>Any other date had few installs or none, and counts as 0.</p>`}</details>
    </figure>`;
}
