import { describe, expect, it } from 'vitest';
import { headlinesOf } from '../../src/report/figures/verdicts.js';
import { pageOf } from '../../src/report/page/page.js';
import { figuresOf, run, sent, summary, textOf, times } from '../support/report.js';

const on = (day, distinct_id?) => ({
  timestamp: new Date(Date.UTC(2026, 0, 5 + day)).toISOString(),
  ...(distinct_id && { distinct_id }),
});
/** Installs with five runs each, of which `percent` fail. */
const release = (version, installs, percent, day = 0) =>
  times(installs * 5, (n) => run(version, (n * 37) % 100 < percent, {}, on(day, `${version} ${Math.floor(n / 5)}`)));
const verdictsOf = ({ releases }) =>
  Object.values(releases).map(({ verdict, previous = '' }) => `${verdict} ${previous}`.trim());

describe('a verdict', () => {
  it('is not turned by a release that few installs ran', () => {
    const few = times(6, () => run('1.4.1', false));
    const figures = figuresOf([...release('1.4.0', 200, 2), ...few, ...release('1.5.0', 200, 30)]);
    expect(verdictsOf(figures)).toEqual(['unknown', 'unknown 1.4.0', 'worse 1.4.0']);
    expect(textOf(figures)).toContain('1.5.0 is worse than 1.4.0 build fails in 30% of runs, up from 2.0%');
  });

  it('looks no further back than it must', () => {
    const figures = figuresOf([...release('1.3.0', 400, 40), ...release('1.4.0', 40, 2), ...release('1.5.0', 400, 30)]);
    expect(figures.releases['1.5.0']).toMatchObject({ verdict: 'worse', previous: '1.4.0' });
  });

  it.each([
    [30, 3, 'worse 1.4.0'],
    [2, 3, 'fine 1.4.0'],
    [30, 4, 'fine 1.5.0'],
  ])('of a hotfix that fails in %i of 100 runs, after %i weeks with the fault, is %s', (percent, weeks, verdict) => {
    const faulty = times(weeks - 1, (week) => release('1.5.0', 400, 30, 7 + 7 * week)).flat();
    const figures = figuresOf([...release('1.4.0', 400, 2), ...faulty, ...release('1.5.1', 400, percent, 7 * weeks)]);
    expect(verdictsOf(figures)).toEqual(['unknown', 'worse 1.4.0', verdict]);
  });

  it.each([
    [8, 'unknown'],
    [200, 'fine'],
  ])('with %i installs and no change is %s, and only fine is green', (installs, verdict) => {
    const figures = figuresOf([...release('1.4.0', 200, 2), ...release('1.5.0', installs, 2)]);
    expect(figures.releases['1.5.0'].verdict).toBe(verdict);
    expect(pageOf(figures, undefined).includes('verdict fine')).toBe(verdict === 'fine');
  });

  it.each([
    [6, 'unknown'],
    [29, 'unknown'],
    [30, 'fine'],
  ])('of a hotfix that %i installs ran fifty times each is %s', (installs, verdict) => {
    const busy = times(50 * installs, (n) => run('1.5.1', false, {}, on(0, `busy ${n % installs}`)));
    const { releases } = figuresOf([...release('1.4.0', 200, 2), ...release('1.5.0', 200, 30), ...busy]);
    expect([releases['1.5.1'].verdict, headlinesOf(releases)[0]]).toEqual([
      verdict,
      verdict === 'fine' ? '1.5.1' : '1.5.0',
    ]);
  });

  it.each([
    [0, 'unknown'],
    [3, 'unknown'],
    [12, 'fine'],
  ])('of a hotfix in which %i installs ran the command that was broken is %s', (installs, verdict) => {
    const deploys = (version, count, failed) => times(count, (n) => run(version, n < failed, { command: 'deploy' }));
    const builds = ['1.4.0', '1.5.0', '1.5.1'].flatMap((version) => release(version, 200, 2));
    const events = [
      ...builds,
      ...deploys('1.4.0', 50, 0),
      ...deploys('1.5.0', 50, 40),
      ...deploys('1.5.1', installs, 0),
    ];
    expect(verdictsOf(figuresOf(events))).toEqual(['unknown', 'worse 1.4.0', `${verdict} 1.4.0`]);
  });

  it.each([55, 70, 85])('is worse after a rise of 10 points from %i in 100, as with a linter', (percent) => {
    const figures = figuresOf([...release('1.4.0', 1000, percent), ...release('1.5.0', 1000, percent + 10)]);
    expect(figures.releases['1.5.0'].verdict).toBe('worse');
  });

  it('names the commands that it cannot be sure of', () => {
    const rare = ['1.4.0', '1.5.0'].flatMap((version) => times(6, () => run(version, false, { command: 'init' })));
    const figures = figuresOf([...release('1.4.0', 200, 2), ...release('1.5.0', 200, 2), ...rare]);
    expect(textOf(figures)).toContain('too few runs, now or before, to be sure of init.');
  });

  it('heads the page if it is the newest, with a line for a newer release and for a pre-release', () => {
    const events = [
      ['1.4', 200, 2],
      ['1.5', 200, 30],
      ['1.6', 6, 0],
      ['1.7-pre', 200, 2],
    ].flatMap((each) => release(...each));
    const figures = figuresOf(events);
    expect(headlinesOf(figures.releases)).toEqual(['1.5', '1.6', '1.7-pre']);
    expect(textOf(figures)).toMatch(
      /fine\?1.5 is worse than 1.4.*1.6 cannot be compared.*No sign that 1.7-pre is worse/,
    );
  });
});

describe('what a few send', () => {
  const honest = [...release('1.4.0', 100, 2), ...release('1.5.0', 100, 30)];
  const standing = ({ releases, regressions, commands, context }) => ({
    releases: [releases['1.4.0'], releases['1.5.0']],
    regressions,
    failureRate: commands.build.failureRate,
    versions: context.ids.app_version['1.5.0'],
  });
  const FIELDS = Object.fromEntries(times(50, (n) => [`f${n}`, true]));
  const failure = (n, rest) =>
    run(`0.0.${n % 2500}`, true, { command: `c${n % 9}`, error_code: 'E', os: `${n}` }, rest);

  it.each([
    ['9,000 versions', () => times(9000, (n) => sent('first_run', { app_version: `0.0.${n}` }, on(-30, 'one')))],
    ['22,500 failures over 2,500 versions', () => times(22_500, (n) => failure(n, on(-30, 'one')))],
    ['120,000 new names', () => times(1200, (n) => sent(`e${n}`, FIELDS, on(-30, `id-${n % 4}`)))],
  ])('crowds nothing out, with %s, whichever comes first', (_, flood) => {
    for (const events of [flood().concat(honest), honest.concat(flood())]) {
      const figures = figuresOf(events);
      expect(standing(figures)).toEqual(standing(figuresOf(honest)));
      expect([figures.input.limited, /a limit was reached/.test(textOf(figures))]).toEqual([true, true]);
    }
  });

  it('costs a release only its first reports, if each version has an ID of its own', () => {
    const flood = times(20_000, (n) => sent('first_run', { app_version: `0.0.${n}` }, on(-30)));
    const { releases, input } = figuresOf(flood.concat(honest));
    expect(releases['1.5.0']).toMatchObject({ verdict: 'worse', commands: { build: { installs: 96 } } });
    expect([input.limited, figuresOf(honest).input.limited]).toEqual([true, false]);
  });

  it('passes for one install, whatever it puts between its runs', () => {
    const between = times(260, (n) => run(`0.0.${n}`, false, {}, on(0, 'one')));
    const one = times(40, () => [
      run('1.5.0', true, {}, on(0, 'one')),
      ...between.map((each) => ({ ...each, uuid: undefined })),
    ]);
    const { releases } = figuresOf([...release('1.4.0', 100, 2), ...release('1.5.0', 100, 2), ...one.flat()]);
    expect([releases['1.5.0'].verdict, releases['1.5.0'].commands.build.installs]).toEqual(['fine', 101]);
  });

  it.each([
    ['events', (n) => run('1.5.0', false, {}, on(30 + n))],
    ['summaries', () => summary({}, { app_version: '1.5.0' }, on(28))],
  ])('moves no share with five %s that are dated ahead', (_, make) => {
    expect(figuresOf([...honest, ...times(5, make)]).releases['1.5.0'].share).toBe(0.5);
  });

  it('moves no share with summaries of made-up versions that are dated before', () => {
    const flood = times(5000, (n) => summary({}, { app_version: `0.0.${n}` }, on(-28)));
    expect(figuresOf([...flood, ...times(100, () => summary({}))]).releases['1.4'].share).toBe(1);
  });

  it('has its rates rounded once they are too many, and changes no honest one', () => {
    const flood = times(5000, (n) => sent('built', { sample_rate: 0.5 + n / 1e6, from: 'one' }, on(0, 'one')));
    const crowd = times(100, () => sent('built', { sample_rate: 0.125, from: 'many' }));
    const { from } = figuresOf([...flood, ...crowd], { minInstalls: 1 }).events.built.fields;
    expect([Math.round(from.one.estimate), from.many.estimate]).toEqual([10_000, 800]);
  });
});

describe('time without data', () => {
  const events = [0, 1, 2, 20, 21, 22].flatMap((day) => times(40, (n) => sent('built', {}, on(day, `id-${n % 20}`))));

  it('counts as 0 up to --until, and is told at the top', () => {
    const [figures, flags] = [figuresOf(events, { until: '2026-02-04' }), { until: '2026-02-04' }];
    expect(pageOf(figures, undefined, flags)).toContain('viewBox="0 0 31 20"');
    expect(textOf(figures, flags)).toMatch(/no data since 27 Jan 2026, 8 days before/);
    expect(textOf(figuresOf(events, { until: '2026-01-29' }))).not.toContain('Warning');
  });

  it('is no silence while a week of summaries may still come', () => {
    const all = times(20, () => summary({}, {}, on(0)));
    expect(
      ['2026-01-18', '2026-01-26'].map((until) => /no data since/.test(textOf(figuresOf(all, { until })))),
    ).toEqual([false, true]);
  });
});

it('folds away the ready-made events, the audit, and most commands of a large tool', () => {
  const events = times(500, (n) => [run('1.4.0', false, { command: `c${n % 50}` }), sent('built', { cached: true })]);
  const page = pageOf(figuresOf(events.flat()), undefined);
  expect(page.match(/<details class="[^>]*><summary>(<h3>\w+)?/g)).toEqual([
    '<details class="event" open><summary><h3>built',
    '<details class="event"><summary><h3>command_executed',
  ]);
  expect(page).toMatch(/aria-label="Commands">.*<details><summary>38 more.*<details class="card wide fold">/s);
});

it('says that counts are rounded, where they come from summaries', () => {
  const inputs = [times(9, () => summary({ built: { total: 2 } })), times(9, () => sent('built'))];
  expect(inputs.map((events) => textOf(figuresOf(events)).includes('rounds each of its counts'))).toEqual([
    true,
    false,
  ]);
});
