// The parts of the page on installs: how many are active, what they run on, and how many stand out.
import { RARE } from '../count/labels.js';
import type { Active, Numbers } from '../figures/activity.js';
import type { Report } from '../figures/report.js';
import { barChart, timeChart, valueLine } from './charts.js';
import { type Html, html } from './html.js';
import { daysBetween, type Timeline, timelineOf } from './timeline.js';
import { dateText, percent, whole } from './wording.js';

/** One way to count active installs. */
export interface Series {
  readonly title: string;
  readonly note: string;
  readonly days: number;
  readonly counts: Numbers;
  readonly timeline: Timeline;
}

const SERIES: Record<keyof Active, Omit<Series, 'counts' | 'timeline'>> = {
  ids: { title: 'Active installs a day', days: 1, note: 'The IDs seen on each day, in UTC.' },
  heartbeats: { title: 'Heartbeats a day', days: 1, note: 'An active install sends at most one a day.' },
  week: { title: 'Anonymous installs a week', days: 7, note: 'Each active install sends one summary for a week.' },
  day: { title: 'Anonymous installs a day', days: 1, note: 'Each active install sends one summary for a day.' },
  month: { title: 'Anonymous installs a month', days: 30.44, note: 'Summaries that were the first of their month.' },
};
const SILENT_DAYS = 7;
const THROWAWAY = {
  title: 'IDs a day',
  note: 'Hardly any ID came twice. If each event has a throwaway ID, this counts events, and there are fewer installs.',
};
const SOURCES = { ids: 'IDs', week: 'weekly summaries', day: 'daily summaries' };
const CONTEXT = {
  app_version: 'Version, over the whole span',
  os: 'Operating system',
  arch: 'Architecture',
  runtime: 'Runtime',
  runtime_major: 'Runtime version',
  env_kind: 'Environment',
  install_age: 'Age of the install',
};

/** False if so few installs have reported that even their systems are hidden. */
export function hasCrowd({ context }: Report): boolean {
  const values = Object.values(context).flatMap((fields) => Object.values(fields).flatMap(Object.keys));
  return values.length === 0 || values.some((value) => value !== RARE);
}

/** The series to show, the best first. Heartbeats stand in for IDs that may be throwaway ones. */
export function seriesOf({ active, input }: Report, until: string | undefined): Series[] {
  const daily = input.idsRepeat || !active.heartbeats ? 'ids' : 'heartbeats';
  return ([daily, 'week', 'day', 'month'] as const).flatMap((name) => {
    const counts = active[name];
    if (!counts) return [];
    const timeline = timelineOf(Object.keys(counts), SERIES[name].days, until);
    return { ...SERIES[name], ...(name === 'ids' && !input.idsRepeat && THROWAWAY), counts, timeline };
  });
}

/** Of all its periods. Those without data count as 0. */
export function medianOf({ counts, timeline: { places } }: Series): number {
  const descending = Object.values(counts).sort((a, b) => b - a);
  return descending[(places - 1) >> 1] ?? 0;
}

/** What to say if the data ends long before `until`. A week's summary is sent after that week, at the next run. */
export function silenceOf({ active }: Report, until: string | undefined): string | undefined {
  const lasts = (['ids', 'day', 'week'] as const).flatMap((source) => {
    const last = Object.keys(active[source] ?? {}).at(-1);
    return last && until
      ? { last, days: daysBetween(last, until), usual: source === 'week' ? 3 * SILENT_DAYS : SILENT_DAYS }
      : [];
  });
  const [latest] = lasts.sort((a, b) => a.days - b.days);
  if (!latest || lasts.some(({ days, usual }) => days < usual)) return undefined;
  return `Warning: little or no data since ${dateText(latest.last)}, ${whole(latest.days)} days before this report ends. Is the receiver running?`;
}

/** Active installs over time. */
export function activity(report: Report, until: string | undefined): Html[] {
  return seriesOf(report, until).map(({ title, note, counts, timeline }) => timeChart(title, note, counts, timeline));
}

/** Versions and systems, as shares: neither IDs that rotate nor summaries add up to a number of installs. */
export function systems({ context }: Report): Html[] {
  const cards: Html[] = [];
  const lines: Html[] = [];
  for (const [source, unit] of Object.entries(SOURCES)) {
    for (const [field, title] of Object.entries(CONTEXT)) {
      const counts = Object.entries(context[source as keyof typeof SOURCES]?.[field] ?? {});
      const sum = counts.reduce((all, [, count]) => all + count, 0);
      const exactly = (share: number) => ({ estimate: share, low: share, high: share });
      const shares = Object.fromEntries(counts.map(([value, count]) => [value, exactly(count / sum)]));
      if (counts.length > 1) cards.push(barChart(title, `share of ${unit}`, shares, undefined, percent));
      else if (counts.length === 1) lines.push(valueLine(title, shares, `of ${unit}`, percent));
    }
  }
  return lines.length > 0 ? [...cards, html`<ul class="lines wide">${lines}</ul>`] : cards;
}

/** The audit. */
export function audit({ anonymity: { installs, unique, fields }, input }: Report): Html[] {
  if (installs === 0) return [];
  const senders = input.summaries === 0 ? 'IDs' : input.summaries === installs ? 'summaries' : 'IDs and summaries';
  const rows = fields.map(
    ({ field, alone, without }) =>
      html`<tr><th scope="row">${field.split(/(?<=\.)/).map((part) => html`${part}<wbr>`)}</th><td>${whole(unique - without)}</td><td>${whole(alone)}</td></tr>\n`,
  );
  const table = html`<table class="plain" aria-label="The fields that do most to single installs out">
    <thead><tr><th scope="col">Field</th><th scope="col">Unique only with this field</th><th scope="col">Unique by this field alone</th></tr></thead>
    <tbody>${rows}</tbody></table>`;
  return [
    html`<details class="card wide fold">
    <summary><strong>${whole(unique)} of ${whole(installs)}</strong> ${senders} (${percent(unique / installs)})
    have a mix of context and values that no other shares.</summary>
    <p>That names nobody, but someone who holds the raw data and knows an install well could pick it out there.
    This page shows no such mix. One install can have several ${senders} over time.</p>
    ${rows.length > 0 && table}</details>`,
  ];
}
