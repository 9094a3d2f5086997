// Renders the charts of active installs over time, and the anonymity audit.
import type { Active } from '../figures/activity.js';
import type { Silence } from '../figures/calendar.js';
import type { Report } from '../figures/report.js';
import { dateOf } from '../read/timestamp.js';
import { timeChart } from './charts.js';
import { type Html, html } from './html.js';
import { timelineOf } from './timeline.js';
import { dateText, percent, whole } from './wording.js';

const SERIES: Record<keyof Active, { title: string; note: string; days: number }> = {
  idsByWeek: { title: 'Active installs a week', days: 7, note: 'The IDs seen in each week from Monday, in UTC.' },
  ids: { title: 'Active installs a day', days: 1, note: 'The IDs seen on each day, in UTC.' },
  heartbeats: { title: 'Heartbeats a day', days: 1, note: 'An active install sends at most one a day.' },
  week: {
    title: 'Anonymous installs a week',
    days: 7,
    note: 'Each active install counts once, by the summary of its busiest release.',
  },
  day: {
    title: 'Anonymous installs a day',
    days: 1,
    note: 'Each active install counts once, by the summary of its busiest release.',
  },
  month: { title: 'Anonymous installs a month', days: 30.44, note: 'Summaries that were the first of their month.' },
};
const THROWAWAY =
  'Hardly any ID came twice. If each event has a throwaway ID, this counts events, and there are fewer installs.';

/** Returns the warning that data has stopped arriving. */
export function silenceText({ lastDay, days }: Silence): string {
  return `little or no data since ${dateText(dateOf(lastDay))}, ${whole(days)} days before this report ends. Is the receiver running?`;
}

/**
 * Renders the charts of active installs. If IDs hardly ever repeat, they do not identify installs, so daily heartbeats
 * are charted instead where there are any.
 */
export function activity({ active, input }: Report, until: string | undefined): Html[] {
  const ofIds = input.idsRepeat || !active.heartbeats ? (['idsByWeek', 'ids'] as const) : (['heartbeats'] as const);
  return ([...ofIds, 'week', 'day', 'month'] as const).flatMap((name) => {
    const [counts, { title, note, days }] = [active[name], SERIES[name]];
    if (!counts) return [];
    const timeline = timelineOf(Object.keys(counts), days, until);
    if (input.idsRepeat || !name.startsWith('ids')) return timeChart(title, note, counts, timeline);
    return timeChart(title.replace('Active installs', 'IDs'), THROWAWAY, counts, timeline);
  });
}

/** Renders the anonymity audit: how many installs have a unique combination of values, and which fields cause that. */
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
