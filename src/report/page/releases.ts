// The part of the page on releases.
import { own } from '../../platform/json.js';
import type { Numbers } from '../figures/activity.js';
import type { Report } from '../figures/report.js';
import { type Html, html } from './html.js';
import { newestIn, regressionText, verdict, versionsIn } from './verdict.js';
import { dateText, percent } from './wording.js';

/** The newest releases get a colour each, and the rest share one. */
const COLOURS = 5;
const MAX_SPANS = 52;

function adoptionChart(report: Report): Html[] {
  const spans = Object.entries(report.adoption).slice(-MAX_SPANS);
  const [first, last] = [spans[0], spans.at(-1)];
  const hasChoice = new Set(spans.flatMap(([, shares]) => Object.keys(shares))).size > 1;
  if (!first || !last || !hasChoice) return [];
  const named = versionsIn(report).slice(0, COLOURS);
  function sharesOf(shares: Numbers): number[] {
    const ofNamed = named.map((version) => own(shares, version) ?? 0);
    const others = Object.entries(shares).filter(([version]) => !named.includes(version));
    return [...ofNamed, others.reduce((sum, [, share]) => sum + share, 0)];
  }
  const hasOthers = spans.some(([, shares]) => sharesOf(shares).at(-1));
  const labels = hasOthers ? [...named, 'others'] : named;
  const colourOf = (at: number): string => (at < named.length ? `r${at}` : 'others');
  function column([date, shares]: [string, Numbers], place: number): Html[] {
    let top = 1;
    return sharesOf(shares).map((share, at) => {
      top -= share;
      const title = `${dateText(date)}: ${labels[at]} ${percent(share)}`;
      return html`${share > 0 && html`<rect class="${colourOf(at)}" x="${place + 0.06}" y="${top.toFixed(4)}" width=".88" height="${share.toFixed(4)}"><title>${title}</title></rect>`}`;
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
    <svg role="img" aria-label="The share of each release over time" viewBox="0 0 ${spans.length} 1" preserveAspectRatio="none">${spans.map(column)}</svg>
    <div class="dates" aria-hidden="true">${[...new Set([first[0], last[0]])].map((date) => html`<span>${dateText(date)}</span>`)}</div></div>
    <details><summary>As a table</summary><table class="compared" aria-label="Adoption">
    <thead><tr>${['From', ...labels].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${spans.map(row)}</tbody></table></details></figure>`,
  ];
}

function earlierRegressions(report: Report): Html[] {
  const newest = newestIn(report);
  const earlier = report.regressions.filter(({ version }) => !newest.includes(version));
  if (earlier.length === 0) return [];
  return [
    html`<div class="card wide"><strong>What got worse in earlier releases</strong>
    <ul>${earlier.map((each) => html`<li>In ${each.version}, ${regressionText(report, each)}.</li>`)}</ul></div>`,
  ];
}

/** The newest release, the spread of all, and what got worse before. */
export function releases(report: Report): Html[] {
  return [
    ...newestIn(report).flatMap((version) => verdict(report, version)),
    ...adoptionChart(report),
    ...earlierRegressions(report),
  ];
}
