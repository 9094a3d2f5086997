import type { Report } from '../figures/report.js';
import type { Narrowing } from '../filter.js';
import type { Schema } from '../schema.js';
import { type Html, html } from './html.js';
import { activity, audit, hasCrowd, medianOf, seriesOf, silenceOf, systems } from './installs.js';
import { releases } from './releases.js';
import { STYLE } from './style.js';
import { unused } from './unused.js';
import { commands, crashes, fields } from './usage.js';
import { counted, dateText, percent, whole } from './wording.js';

function headlines(report: Report, until: string | undefined): Html[] {
  const tile = (value: string, label: string): Html => html`<div class="card"><dt>${label}</dt><dd>${value}</dd></div>`;
  const [series] = seriesOf(report, until);
  const all = Object.values(report.commands);
  const runs = all.reduce((sum, command) => sum + command.runs.estimate, 0);
  const failed = all.reduce((sum, command) => sum + command.runs.estimate * (command.failureRate?.estimate ?? 0), 0);
  const about = all.some((command) => command.runs.low < command.runs.high) ? '≈ ' : '';
  const isPartial = all.some((command) => !command.failureRate);
  return [
    series && tile(whole(medianOf(series)), `${series.title}, median`),
    runs > 0 && tile(about + whole(runs), 'Commands run'),
    runs === 0 && tile(whole(report.input.eventsShown + report.input.summaries), 'Reports received'),
    failed > 0 &&
      tile(about + percent(failed / runs), isPartial ? 'Runs that failed, rare ones aside' : 'Runs that failed'),
  ].filter((each) => typeof each === 'object');
}

function basis({ input, active }: Report, narrowing: Narrowing): string {
  const { ids = {}, day = {}, week = {} } = active;
  const dates = Object.keys({ ...ids, ...day, ...week }).sort();
  const span = [...new Set([dates[0], dates.at(-1)])].flatMap((date) => (date ? dateText(date) : [])).join(' to ');
  const sources = [
    input.events > 0 && counted(input.eventsShown, 'event'),
    input.summaries > 0 && counted(input.summaries, 'anonymous summary', 'anonymous summaries'),
  ];
  const limits = [
    narrowing['app-version'] && `version ${narrowing['app-version']}`,
    narrowing.since && `from ${dateText(narrowing.since)}`,
    narrowing.until && `until ${dateText(narrowing.until)}`,
  ].filter(Boolean);
  const only = limits.length > 0 ? ` Only ${limits.join(', ')}.` : '';
  return `${span && `${span}. `}From ${sources.filter(Boolean).join(' and ')}, sent by users who said yes.${only}`;
}

function warnings(report: Report, until: string | undefined): Html[] {
  const { input, minInstalls } = report;
  return [
    silenceOf(report, until),
    input.limited &&
      'Warning: the input has so many different names that a limit was reached, and some rare ones are left out. Someone may be sending made-up data.',
    input.incomplete &&
      'Warning: the input is incomplete. It is one page of an answer from PostHog, and there are more.',
    input.unreadFiles > 0 && `Warning: ${counted(input.unreadFiles, 'file')} of the input could not be read.`,
    !hasCrowd(report) &&
      `Fewer than ${whole(minInstalls)} installs have reported, so nearly all is hidden. To see your own runs, add --min-installs 1.`,
  ].flatMap((warning) => (warning ? html`<p class="card warning">${warning}</p>` : []));
}

function notes({ input, minInstalls, events, regressions }: Report): Html[] {
  const hasNoise = Object.values(events).some((event) => event.unit === 'installs' || event.installs);
  const ofInput = [
    `${counted(input.skipped, 'malformed line')} skipped`,
    `${counted(input.duplicates, 'duplicate')} dropped`,
    input.ignored > 0 && `${counted(input.ignored, 'foreign or undeclared record')} ignored`,
    input.filtered > 0 && `${whole(input.filtered)} of other tools, versions or dates left out`,
    input.undated > 0 && `${whole(input.undated)} counted without a date`,
    input.doubted > 0 &&
      `${counted(input.doubted, 'implausible rate or count', 'implausible rates or counts')} cut down`,
  ];
  return [
    'Only installs whose users said yes are counted, and they may differ from the rest.',
    'A range beside a figure, drawn as a whisker on its bar, is its 95% interval. A figure with no range, “about” or “≈” is exact in the digits shown.',
    Object.values(events).some(({ unit }) => unit === 'runs') &&
      input.summaries > 0 &&
      'A summary rounds each of its counts up or down at random, to 1, 2, 4, 8 and so on. So parts need not add up to their total. A range covers this rounding, and not the chance of who reported.',
    `“rare” holds the values that ${minInstalls > 1 ? `fewer than ${whole(minInstalls)} installs reported, and any that ` : ''}look like an ID or free text.`,
    'A command is called worse only if the change is large, and chance would raise such a finding in at most 5 of 100 reports.',
    regressions.some(({ clues }) => clues) &&
      'A clue says where to look, and is no proof of a cause. Its figures are estimates, in which one install weighs as much as 20 runs at most.',
    minInstalls > 1 &&
      'What few installs reported is left out of the totals where it would follow from them. Where “rare” would give away a single value, the smallest other one is added to it. With summaries, few means few in every period.',
    input.events > 0 && 'IDs are replaced over time, and one counts under each version or system that it reported.',
    hasNoise &&
      'Figures in installs, install-days or install-weeks come from summaries with random noise, which is taken out here. An install counts once for each day or week in which it did the thing, however often.',
    `Of the input: ${ofInput.filter(Boolean).join(', ')}.`,
  ].flatMap((note) => (note ? html`<li>${note}</li>\n` : []));
}

/** The whole page: one file that needs no network and no script. */
export function pageOf(
  report: Report,
  declared: Schema | undefined,
  flags: Narrowing & { title?: string } = {},
): string {
  const title = flags.title ?? (declared ? `How ${declared.name} is used` : 'Usage report');
  const { until } = flags;
  const sections = [
    { id: 'releases', link: 'Releases', heading: 'Is the new release fine?', cards: releases(report, until) },
    {
      id: 'unused',
      link: 'Unused',
      heading: 'What can be removed?',
      cards: unused(report, declared),
    },
    {
      id: 'installs',
      heading: 'Installs and runs',
      cards: [html`<dl class="headlines wide">${headlines(report, until)}</dl>`, ...activity(report, until)],
    },
    { id: 'systems', heading: 'Systems', cards: systems(report) },
    { id: 'commands', heading: 'Commands', cards: commands(report) },
    { id: 'crashes', heading: 'Where crashes happen', cards: crashes(report) },
    { id: 'events', heading: 'Events', cards: fields(report, declared) },
    { id: 'anonymity', heading: 'Anonymity audit', cards: audit(report) },
  ].filter(({ cards }) => cards.length > 0);
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>${title}</title><style>${STYLE}</style></head>
    <body><header><h1>${title}</h1><p>${basis(report, flags)}</p>
    <nav aria-label="Sections">${sections.map(({ id, link, heading }) => html`<a href="#${id}">${link ?? heading}</a> `)}</nav>
    ${warnings(report, until)}</header>
    <main>${sections.map(
      ({ id, heading, cards }) =>
        html`<section aria-labelledby="${id}"><h2 id="${id}">${heading}</h2>${id === 'events' ? cards : html`<div class="cards">${cards}</div>`}</section>\n`,
    )}</main>
    <footer><h2>How to read this</h2><ul>${notes(report)}</ul><p>Made with askfirst.</p></footer>
    </body></html>`.markup;
}
