import { randomUUID } from 'node:crypto';
import { settingsOf } from '../../src/engine/settings.js';
import { Tally } from '../../src/report/count/tally.js';
import { reportOf } from '../../src/report/figures/report.js';
import { pageOf } from '../../src/report/page/page.js';
import { dayOf } from '../../src/report/read/timestamp.js';
import { schemaOf } from '../../src/report/schema.js';

export const exactly = (count) => ({ estimate: count, low: count, high: count });
export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
export const sent = (event, properties = {}, rest = {}) => {
  const ids = { uuid: randomUUID(), distinct_id: randomUUID() };
  return { event, ...ids, timestamp: '2026-01-05T00:00:00.000Z', properties, ...rest };
};
export const summary = (counts, more = {}, rest = {}) =>
  sent('usage_summary', { period: 'week', app_version: '1.4', os: 'linux', counts, ...more }, rest);

export const run = (app_version, hasFailed, more = {}, rest = {}) =>
  sent(hasFailed ? 'command_failed' : 'command_executed', { app_version, command: 'build', ...more }, rest);

/** The date and ID of an event in a week, counted from that of Monday 5 January 2026. */
export const inWeek = (week, distinct_id?, weekday = 0) => ({
  timestamp: new Date(Date.UTC(2026, 0, 5 + 7 * week + weekday)).toISOString(),
  ...(distinct_id && { distinct_id }),
});

/** The words on the page. */
export const textOf = (figures, flags = {}, declared = undefined) =>
  pageOf(figures, declared, flags)
    .replace(/<style.*<\/style>|<[^>]*>/gs, '')
    .replace(/\s+/g, ' ');

/** The figures of some events. Unless `today` is given, it is the day of the latest. */
export function figuresOf(
  events,
  { minInstalls = 5, declared = undefined, until = undefined, today = undefined } = {},
) {
  const tally = new Tally(declared);
  for (const { event, uuid, distinct_id: id, timestamp, properties } of events) {
    if (tally.add({ event, uuid, id, day: dayOf(timestamp), properties })) tally.input.skipped++;
  }
  const dates = {
    today: dayOf(today) ?? (until ? Infinity : Math.max(...Object.values(tally.lastDays))),
    until: dayOf(until),
  };
  return reportOf(tally, minInstalls, dates);
}

export const linesOf = (values) => [...values].map((value) => `${JSON.stringify(value)}\n`).join('');

/** The figures that the packed program gives. `input` is events, or the name of a file or folder. */
export async function reported(box, input, ...flags) {
  const isPlace = typeof input === 'string';
  const args = ['report', '--json', ...(isPlace ? [input] : []), ...flags];
  const { code, stdout, stderr } = await box.askfirst(args, { input: isPlace ? '' : linesOf(input) });
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** What the report knows of a tool with these options. */
export const declaring = (options) => schemaOf(settingsOf({ name: 'acme', version: '1.5.0', ...options }));

/** What the report knows of a tool with one event, which has these fields. */
export const schemaWith = (event, fields) => declaring({ events: { [event]: { purpose: 'Test', fields } } });
