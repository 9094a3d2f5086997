// Renders the report's adoption chart, and its cards on whether each recent release is worse than the last.
import { own } from '../../platform/json.js';
import type { Numbers } from '../figures/activity.js';
import type { Report } from '../figures/report.js';
import { headlinesOf } from '../figures/verdicts.js';
import { compareVersions } from '../figures/versions.js';
import { slowdownText, timedName } from './findings.js';
import { type Html, html } from './html.js';
import { timelineOf } from './timeline.js';
import { findingList, verdict } from './verdict.js';
import { dateText, percent } from './wording.js';

/** How many of the newest releases get their own colour in the adoption chart. The rest share one. */
const COLOURS = 5;
const MAX_SPANS = 52;

function adoptionChart(report: Report, until: string | undefined): Html[] {
  const spans = Object.entries(report.adoption).slice(-MAX_SPANS);
  const last = spans.at(-1);
  const hasChoice = new Set(spans.flatMap(([, shares]) => Object.keys(shares))).size > 1;
  if (!last || !hasChoice) return [];
  const { places, placeOf, ends } = timelineOf(
    spans.map(([date]) => date),
    report.forPage.spanDays,
    until,
  );
  const named = Object.keys(report.releases).sort(compareVersions).reverse().slice(0, COLOURS);
  function sharesOf(shares: Numbers): number[] {
    const ofNamed = named.map((version) => own(shares, version) ?? 0);
    const others = Object.entries(shares).filter(([version]) => !named.includes(version));
    return [...ofNamed, others.reduce((sum, [, share]) => sum + share, 0)];
  }
  const hasOthers = spans.some(([, shares]) => sharesOf(shares).at(-1));
  const labels = hasOthers ? [...named, 'others'] : named;
  const colourOf = (at: number): string => (at < named.length ? `r${at}` : 'others');
  function column([date, shares]: [string, Numbers]): Html[] {
    let top = 1;
    return sharesOf(shares).map((share, at) => {
      top -= share;
      const title = `${dateText(date)}: ${labels[at]} ${percent(share)}`;
      return html`${share > 0 && html`<rect class="${colourOf(at)}" x="${placeOf(date) + 0.06}" y="${top.toFixed(4)}" width=".88" height="${share.toFixed(4)}"><title>${title}</title></rect>`}`;
    });
  }
  const latest = sharesOf(last[1]);
  const key = labels.map(
    (label, at) =>
      html`<span><i class="${colourOf(at)}"></i>${label} <strong>${percent(latest[at] ?? 0)}</strong></span> `,
  );
  const row = ([date, shares]: [string, Numbers]): Html =>
    html`<tr><th scope="row">${dateText(date)}</th>${labels.map((_, at) => html`<td>${percent(sharesOf(shares)[at] ?? 0)}</td>`)}</tr>\n`;
  return [
    html`<figure class="card adoption"><figcaption><strong>Adoption</strong> <span>share of active installs</span>
    <p class="key">${key}</p></figcaption>
    <div class="time"><div class="scale" aria-hidden="true"><span>100%</span><span>50%</span><span>0%</span></div>
    <svg role="img" aria-label="The share of each release over time" viewBox="0 0 ${places} 1" preserveAspectRatio="none">${spans.map(column)}</svg>
    <div class="dates" aria-hidden="true">${ends.map((date) => html`<span>${dateText(date)}</span>`)}</div></div>
    <details><summary>As a table</summary><table class="compared" aria-label="Adoption">
    <thead><tr>${['From', ...labels].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${spans.map(row)}</tbody></table></details></figure>`,
  ];
}

function otherRegressions(report: Report, headlines: readonly string[]): Html[] {
  const others = report.forPage.findings.filter(({ version }) => !headlines.includes(version));
  const slowdowns = report.forPage.slowdowns.filter(({ version }) => !headlines.includes(version));
  if (others.length + slowdowns.length === 0) return [];
  const slower = slowdowns.map(
    (each) => html`<li>In ${each.version}, <strong>${timedName(each)}</strong> ${slowdownText(each)}.</li>\n`,
  );
  return [
    html`<div class="card wide"><strong>What got worse in earlier releases</strong>
    ${findingList(others, ({ version }) => `In ${version}, `)}${slower.length > 0 && html`<ul>${slower}</ul>`}</div>`,
  ];
}

/**
 * Renders the report's top cards, which say whether a release is worse than the last: a full card for the most relevant
 * release, and short ones for a few other recent releases.
 */
export function verdicts(report: Report): Html[] {
  return headlinesOf(report.releases, report.forPage.declaredVersion).flatMap((version, at) =>
    verdict(report, version, at === 0),
  );
}

/** Renders the adoption chart and the regressions of earlier releases. */
export function history(report: Report, until: string | undefined): Html[] {
  return [
    ...adoptionChart(report, until),
    ...otherRegressions(report, headlinesOf(report.releases, report.forPage.declaredVersion)),
  ];
}
