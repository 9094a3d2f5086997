// What share of today's installs has a thing, and what the data cannot tell.
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { pageOf } from '../../src/report/page/page.js';
import { declaring, figuresOf, inWeek, run, sent, summary, textOf, times } from '../support/report.js';

describe("today's installs", () => {
  it('are those of a week, on the runtime that they have now', () => {
    const week = (at) =>
      times(10, (n) =>
        run(
          '1.5.0',
          false,
          { runtime: 'node', runtime_major: at < 2 && n < 5 ? 20 : 22 },
          inWeek(at, `id-${n}`, n % 7),
        ),
      );
    const figures = figuresOf(times(6, week).flat());
    expect(figures.current).toMatchObject({ from: '2026-01-19', installs: 10 });
    expect(figures.current.shares.runtime_major).toEqual({ 22: 1 });
    expect(Object.values(figures.active.idsByWeek)).toEqual(times(6, () => 10));
    expect(textOf(figures)).toContain('10 active installs a week · build 100% · Node 22 100%');
  });

  it('count with the flags of runs that failed, even where those runs are in no total', () => {
    const figures = figuresOf(times(48, (n) => run('1.5.0', n % 24 < 3, { flags: ['a'] }, inWeek(0, `id-${n % 24}`))));
    expect([figures.flags.a.installs, figures.current.shares['command_executed.flags'], figures.input.events]).toEqual([
      24,
      { a: 1 },
      42,
    ]);
  });

  it('weigh the same however busy they are, in events and in summaries', () => {
    const events = times(40, (n) =>
      times(n < 10 ? 50 : 1, () => sent('configured', { options: n < 10 ? ['a', 'b'] : ['b'] }, inWeek(0, `id-${n}`))),
    );
    const summaries = times(40, (n) =>
      summary({ configured: { total: 64, fields: { options: n < 10 ? { a: 64, b: 64 } : { b: 1 } } } }),
    );
    for (const all of [events.flat(), summaries])
      expect(figuresOf(all).current.shares['configured.options']).toEqual({ a: 0.25, b: 1 });
  });

  it.each([
    ['has not ended', { today: '2026-01-28' }, 6, 40],
    ['is cut short by the export', { today: '2026-06-01' }, 0, 40],
    ['has ended', { today: '2026-06-01' }, 6, 33],
  ])('leave out of their number a last week that %s', (_, dates, weekday, installs) => {
    const weeks = times(4, (week) =>
      times(week < 3 ? 40 : 12, (n) => sent('built', {}, inWeek(week, `id-${n}`, week < 3 ? 4 : weekday))),
    );
    expect(figuresOf(weeks.flat(), dates).current.installs).toBe(installs);
  });

  it('have a margin that covers those who withhold the field', () => {
    const highIf = (withheld) =>
      figuresOf(times(400, (n) => run('1.5.0', false, n < withheld ? {} : { flags: n < 300 ? [] : ['watch'] }))).current
        .intervals['command_executed.flags'].watch;
    expect([highIf(0), highIf(100)]).toEqual([
      { low: 0.2101, high: 0.2947 },
      { low: 0.2101, high: 0.5488 },
    ]);
  });

  it('have no share of a sampled event, and of a context only among those that tell it', () => {
    const tasks = times(50, () =>
      sent('task_executed', { app_version: '1.4', task_type: 'shell', runtime_major: 22, sample_rate: 0.1 }),
    );
    const { shares } = figuresOf([...tasks, ...times(50, () => summary({}))]).current;
    expect(shares).toEqual({ app_version: { 1.4: 1 }, os: { linux: 1 }, runtime_major: { 22: 1 } });
  });

  it('give flags the table that commands have', () => {
    const page = pageOf(figuresOf(times(20, () => run('1.5.0', false, { flags: ['watch'] }))), undefined);
    expect(page).toMatch(
      /<table class="commands" aria-label="Flags">.*?watch<\/th><td><div class="measure"><span class="bar"/s,
    );
  });
});

describe('what the data cannot tell', () => {
  const OPTIONS = { commands: ['build'], flags: ['watch'] };
  const runs = (more) =>
    times(200, (n) =>
      run('1.5.0', n < 60, { flags: [], outcome: n < 60 ? 'failed' : undefined, ...more }, inWeek(0, `id-${n % 100}`)),
    );
  const summaries = times(100, () => summary({ 'command_executed:build': { total: 1 } }, { app_version: '1.5' }));
  const entryOf = (pattern, events, options) =>
    figuresOf(events, { declared: declaring({ ...OPTIONS, ...options }) }).cannotTell.find(({ question }) =>
      pattern.test(question),
    );

  it('is on the page and in the JSON', () => {
    const figures = figuresOf(summaries, { declared: declaring({ ...OPTIONS, anonymous: true }) });
    const entry = {
      question: 'Is it slower?',
      because: 'Summaries have times only in buckets.',
      remedy: 'Send single events.',
    };
    expect(figures.cannotTell).toContainEqual(entry);
    expect(textOf(figures)).toMatch(
      /What this data cannot tell.*Is it slower\? Summaries have times only in buckets. Send single events./,
    );
    expect(entryOf(/slower/, runs())).toBeUndefined();
  });

  it.each([
    [/With which flags/, runs({ flags: undefined }), { failures: { flags: false } }, {}],
    [/Where in the code/, runs(), {}, { failures: { stack: { root: '/opt/acme' } } }],
    [/versions of Node/, summaries, { anonymous: true }, { anonymous: { context: ['runtime'] } }],
    [/Is it slower/, summaries, { anonymous: true }, {}],
    [
      /Does build hang/,
      runs({ outcome: 'cancelled' }).filter(({ event }) => event === 'command_failed'),
      {},
      { longRunning: ['build'] },
    ],
  ])('gives no advice on %s that is followed already', (pattern, events, before, after) => {
    expect([before, after].map((options) => 'remedy' in entryOf(pattern, events, options))).toEqual([true, false]);
  });

  it.each([
    [/values do flags/, {}, { flagValues: { watch: ['all'] } }],
    [/config files/, {}, { events: { configured: { purpose: 'Test', fields: { strict: field.boolean() } } } }],
    [/How many installs/, { identity: 'none' }, {}],
  ])('has %s only while the declaration leaves it open', (pattern, before, after) => {
    expect([before, after].map((options) => Boolean(entryOf(pattern, runs(), options)))).toEqual([true, false]);
  });

  it('has crashes against findings only while most failures have no error', () => {
    expect(
      ['other', 'TypeError'].map((error_code) => Boolean(entryOf(/crashes, or findings/, runs({ error_code })))),
    ).toEqual([true, false]);
  });
});
