import { MAX_RUNS } from '../figures/ratio.js';
import type { Report } from '../figures/report.js';
import { headlinesOf } from '../figures/verdicts.js';
import type { FilterFlags } from '../filter.js';
import type { Schema } from '../schema.js';
import { cannotTell, cannotTellInBrief } from './cannot-tell.js';
import { commands } from './commands.js';
import { firstRuns, leadingFirstRuns } from './first-runs.js';
import { type Html, html } from './html.js';
import { activity, audit, silenceText } from './installs.js';
import { history, verdicts } from './releases.js';
import { STYLE } from './style.js';
import { systems, today, todayInBrief } from './today.js';
import { unused } from './unused.js';
import { crashes, fields } from './usage.js';
import { headingOf, verdictClassOf } from './verdict.js';
import { counted, dateText, whole } from './wording.js';

/** Renders one-line versions of the three top cards, for screens too narrow to show the cards side by side. */
function inBrief(report: Report): Html {
  const [version] = headlinesOf(report.releases, report.forPage.declaredVersion);
  return html`<dl class="card brief verdict ${version && verdictClassOf(report, version)}">
    <dt>The release</dt><dd>${version ? headingOf(report, version) : 'None has enough installs to be shown'}</dd>
    <dt>Today's installs</dt><dd>${todayInBrief(report)}</dd>
    <dt>This data cannot tell</dt><dd>${cannotTellInBrief(report)}</dd></dl>`;
}

function basis({ input, active }: Report, narrowing: FilterFlags): string {
  const { idsByWeek = {}, day = {}, week = {} } = active;
  const dates = Object.keys({ ...idsByWeek, ...day, ...week }).sort();
  const ends = [...new Set([dates[0], dates.at(-1)])].flatMap((date) => (date ? dateText(date) : []));
  const span =
    ends.length > 0
      ? `The ${active.day ? 'period' : 'week'}${ends.length > 1 ? 's' : ''} of ${ends.join(' to ')}. `
      : '';
  const sources = [
    input.events > 0 && counted(input.events, 'event'),
    input.summaries > 0 && counted(input.summaries, 'anonymous summary', 'anonymous summaries'),
    input.firstRuns > 0 && counted(input.firstRuns, 'first run'),
  ];
  const limits = [
    narrowing['app-version'] && `version ${narrowing['app-version']}`,
    narrowing.since && `from ${dateText(narrowing.since)}`,
    narrowing.until && `until ${dateText(narrowing.until)}`,
  ].filter(Boolean);
  const only = limits.length > 0 ? ` Only ${limits.join(', ')}.` : '';
  return `${span}From ${sources.filter(Boolean).join(' and ') || 'data'}, sent by users who said yes.${only}`;
}

function warnings({ input, minInstalls, forPage: { silence } }: Report, narrowing: FilterFlags): Html[] {
  return [
    silence && !narrowing['app-version'] && `Warning: ${silenceText(silence)}`,
    input.limited &&
      'Warning: the input has so many different names that a limit was reached, and some rare ones are left out. Someone may be sending made-up data.',
    input.incomplete &&
      'Warning: the input is incomplete. It is one page of an answer from PostHog, and there are more.',
    input.unreadFiles > 0 && `Warning: ${counted(input.unreadFiles, 'file')} of the input could not be read.`,
    input.events + input.summaries + input.firstRuns === 0 &&
      `Fewer than ${whole(minInstalls)} installs have reported in any one week, so all is hidden. To see your own runs, add --min-installs 1.`,
  ].flatMap((warning) => (warning ? html`<p class="card warning">${warning}</p>` : []));
}

function notes({ input, minInstalls, events, regressions, forPage }: Report): Html[] {
  const hasNoise = Object.values(events).some((event) => event.unit === 'installs' || event.installs);
  // `input.filtered` is deliberately omitted. With `--until` it counts the unfinished week's runs, which a published
  // page must not reveal.
  const ofInput = [
    `${counted(input.skipped, 'malformed line')} skipped`,
    `${counted(input.duplicates, 'duplicate')} dropped`,
    input.ignored > 0 && `${counted(input.ignored, 'foreign or undeclared record')} ignored`,
    input.undated > 0 && `${whole(input.undated)} counted without a date`,
    input.doubted > 0 &&
      `${counted(input.doubted, 'implausible rate or count', 'implausible rates or counts')} cut down`,
  ];
  return [
    'Only installs whose users said yes are counted, and they may differ from the rest.',
    "Today's installs are those of the last four weeks with data. The range of a share also covers the chance of who said yes, and the installs that withhold the field.",
    'A range beside a figure, drawn as a whisker on its bar, is its 95% interval. A figure with no range, “about” or “≈” is exact in the digits shown.',
    Object.values(events).some(({ unit }) => unit === 'runs') &&
      input.summaries > 0 &&
      'A summary rounds each of its counts up or down at random, to 1, 2, 4, 8 and so on. So parts need not add up to their total. A range covers this rounding, and not the chance of who reported.',
    forPage.hasDrawnDetails &&
      'A summary tells a random quarter of its flags and other values, so each that it tells stands for four installs. The ranges cover that. Commands, failures and error codes are always told.',
    input.firstRuns > 0 &&
      'First runs are compared only with first runs, those of new installs apart from those after an upgrade. They are in no other figure.',
    `“rare” holds the values that ${minInstalls > 1 ? `fewer than ${whole(minInstalls)} installs reported in any one week, and any that ` : ''}look like an ID or free text.`,
    'A command is called worse only if the change is large, and chance would raise such a finding in at most 5 of 100 reports.',
    regressions.some(({ clues }) => clues) &&
      `A clue says where to look, and is no proof of a cause. Its figures are estimates, in which one install weighs as much as ${MAX_RUNS} runs at most.`,
    minInstalls > 1 &&
      'What few installs reported is left out of the totals where it would follow from them. Where “rare” would give away what few installs chose, the smallest other value is added to it.',
    input.events > 0 &&
      'An install counts under each value that it had in a week, so shares can add up to more than 100%.',
    hasNoise &&
      'Figures in installs, install-days or install-weeks come from summaries with random noise, which is taken out here. An install counts once for each day or week in which it did the thing, however often.',
    `Of the input: ${ofInput.filter(Boolean).join(', ')}.`,
  ].flatMap((note) => (note ? html`<li>${note}</li>\n` : []));
}

/** Renders the report as one self-contained HTML page, with no scripts or external resources. */
export function pageOf(
  report: Report,
  declared: Schema | undefined,
  flags: FilterFlags & { title?: string } = {},
): string {
  const title = flags.title ?? (declared ? `How ${declared.name} is used` : 'Usage report');
  const { until } = flags;
  const section = (id: string, heading: string, cards: Html[], link = heading) => ({ id, heading, cards, link });
  const answers = [
    section('releases', 'Is the new release fine?', verdicts(report)),
    report.current
      ? section('today', "What today's installs use", today(report))
      : section('today', 'What first runs use', leadingFirstRuns(report)),
    section('cannot-tell', 'What this data cannot tell', cannotTell(report)),
  ].filter(({ cards }) => cards.length > 0);
  const sections = [
    section('unused', 'What can be removed?', unused(report, declared), 'Unused'),
    section('commands', 'Commands and flags', commands(report)),
    section('first-runs', 'First runs', firstRuns(report)),
    section('systems', 'Systems', systems(report)),
    section('installs', 'Installs and releases', [...activity(report, until), ...history(report, until)]),
    section('crashes', 'Where crashes happen', crashes(report)),
    section('events', 'Events', fields(report, declared)),
    section('anonymity', 'Anonymity audit', audit(report)),
  ].filter(({ cards }) => cards.length > 0);
  const sectionOf = ({ id, heading, cards }: (typeof sections)[number]): Html =>
    html`<section aria-labelledby="${id}"><h2 id="${id}">${heading}</h2>${id === 'events' ? cards : html`<div class="cards">${cards}</div>`}</section>\n`;
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>${title}</title><style>${STYLE}</style></head>
    <body><header><h1>${title}</h1><p>${basis(report, flags)}</p>
    <nav aria-label="Sections">${sections.map(({ id, link }) => html`<a href="#${id}">${link}</a> `)}</nav>
    ${warnings(report, flags)}${inBrief(report)}</header>
    <main><div class="answers">${answers.map(sectionOf)}</div>${sections.map(sectionOf)}</main>
    <footer><h2>How to read this</h2><ul>${notes(report)}</ul><p>Made with askfirst.</p></footer>
    </body></html>`.markup;
}
