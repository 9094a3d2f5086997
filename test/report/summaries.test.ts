// Summaries with drawn details, those of another release, and first runs.
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { chance } from '../support/population.mjs';
import { declaring, figuresOf, inWeek, linesOf, reported, sent, summary, textOf, times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';

const build = (fields = {}, total = 1) => ({ 'command_executed:build': { total, fields } });
const failure = (fields = {}, total = 1) => ({
  'command_failed:build': { total, fields: { outcome: { failed: total }, error_code: { other: total }, ...fields } },
});
const drawn = (counts, more = {}, rest = {}) => summary(counts, { app_version: '1.5.0', details: 0.25, ...more }, rest);
const another = (counts, app_version) => drawn(counts, { app_version, another_release: true });
const firstRun = (app_version, counts, more = {}, rest = {}) =>
  sent('release_first_run', { app_version, os: 'linux', newcomer: false, details: 0.25, counts, ...more }, rest);
const firstRuns = (version, count, failing, more = {}) =>
  times(count, (n) => firstRun(version, n < failing ? failure() : build(), more));
const published = (figures) => JSON.stringify({ ...figures, forPage: undefined }) + textOf(figures);

describe('a detail', () => {
  it('stands for four installs if it was drawn, and for one in an older summary', () => {
    const { current, flags, commands } = figuresOf([
      ...times(100, (n) => drawn(build(n < 10 ? { flags: { watch: 4 } } : {}))),
      ...times(100, (n) => summary(build(n < 40 ? { flags: { watch: 1 } } : {}))),
    ]);
    expect(current.shares['command_executed.flags']).toEqual({ watch: 0.4 });
    expect(flags.watch).toMatchObject({ installs: 80, runs: { estimate: 80 } });
    expect(commands.build.runs.estimate).toBe(200);
  });

  it('is hidden unless enough installs told it, whatever they stand for', () => {
    const figures = figuresOf(times(100, (n) => drawn(build(n < 4 ? { flags: { watch: 4 } } : {}))));
    expect(published(figures)).not.toContain('watch');
  });

  it('has intervals that hold the truth, although all commands share its draw', () => {
    const { random } = chance(1);
    const commands = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => `command_executed:${name}`);
    const countsWith = (fields) => Object.fromEntries(commands.map((key) => [key, { total: 1, fields }]));
    const trials = times(100, () =>
      figuresOf(times(100, (n) => drawn(countsWith(n < 60 && random() < 0.25 ? { flags: { watch: 4 } } : {})))),
    );
    const holding = (truth, of) => trials.map(of).filter(({ low, high }) => low <= truth && truth <= high).length;
    expect(holding(360, ({ flags }) => flags.watch.runs)).toBeGreaterThanOrEqual(90);
    expect(holding(0.6, ({ current }) => current.intervals['command_executed.flags'].watch)).toBeGreaterThanOrEqual(90);
  });

  it('is a clue, although most runs with it do not tell it', () => {
    const fieldsOf = (n) => (n % 4 === 0 ? { flags: { force: 4 } } : {});
    const figures = figuresOf([
      ...times(200, (n) => drawn(build(n < 80 ? fieldsOf(n) : {}), { app_version: '1.4.0' })),
      ...times(200, (n) => drawn(n < 80 ? failure(fieldsOf(n)) : build())),
    ]);
    expect(figures.regressions[0].clues).toEqual([{ field: 'flags', value: 'force' }]);
    expect(textOf(figures)).toMatch(/It fails in 100% of runs with --force, and in 0(\.\d)?% without/);
  });

  it('is unused only among many more installs than a command, and never in a list that may be cut', () => {
    const plugins = field.listOf(field.oneOf(['a', 'b', 'c']), { max: 2 });
    const events = { built: { purpose: 'Test', fields: { plugins } } };
    const declared = declaring({ anonymous: true, commands: ['build', 'eject'], flags: ['watch', 'legacy'], events });
    const counts = (n) => ({ ...build(n % 4 ? {} : { flags: { watch: 4 } }), built: { total: 1 } });
    const unusedAmong = (count) =>
      figuresOf(
        times(count, (n) => drawn(counts(n))),
        { declared },
      ).unused;
    expect(unusedAmong(400)).toEqual(['command_executed.command=eject']);
    expect(unusedAmong(800)).toEqual(['command_executed.command=eject', 'command_executed.flags=legacy']);
  });

  it('can be a minor version', () => {
    const declared = declaring({ events: { built: { purpose: 'Test', fields: { typescript: field.version() } } } });
    const counts = (n) => ({ built: { total: 1, fields: n < 10 ? { typescript: { '5.10': 4 } } : {} } });
    const figures = figuresOf(
      times(50, (n) => drawn(counts(n))),
      { declared },
    );
    expect(figures.current.shares['built.typescript']).toEqual({ '5.10': 0.8 });
    expect(textOf(figures, {}, declared)).toContain('5.10');
  });

  it.each([0, 0.001, 2, 'many'])('is not believed with a chance of %s', (details) => {
    expect(figuresOf([drawn(build(), { details })]).input.skipped).toBe(1);
  });
});

describe('a summary of another release', () => {
  const releases = times(6, (n) => `1.${n}.0`);
  const crowd = releases.flatMap((app_version) => times(20, () => drawn(build(), { app_version })));
  const eject = { 'command_executed:eject': { total: 1 } };

  it('does not let one install pass for several', () => {
    const figures = figuresOf([...crowd, ...releases.map((version) => another(eject, version))]);
    expect(published(figures)).not.toContain('eject');
    const ofHidden = figuresOf([...crowd, ...times(6, (n) => another(build(), `2.${n}.0`))]);
    expect(published(ofHidden)).toBe(published(figuresOf(crowd)));
  });

  it('shows its release, and that a thing is in use, but is in no share', () => {
    const declared = declaring({ commands: ['build', 'eject'] });
    const figures = figuresOf([...crowd, ...times(5, () => another(eject, '2.0.0'))], { declared });
    expect(figures.releases['2.0.0']).toMatchObject({ share: 0, commands: { eject: { installs: 5 } } });
    expect(figures.current).toEqual(figuresOf(crowd).current);
    expect(figures.unused).toEqual([]);
  });
});

describe('first runs', () => {
  it('change no figure of the summaries', () => {
    const summaries = times(20, () => drawn(build()));
    const later = times(20, () => firstRun('1.5.0', failure(), {}, inWeek(6)));
    const [alone, both] = [summaries, [...summaries, ...later]].map((all) => figuresOf(all, { until: '2026-02-17' }));
    for (const key of ['current', 'releases', 'adoption', 'active', 'context', 'commands', 'events', 'anonymity'])
      expect(both[key]).toEqual(alone[key]);
    expect([alone, both].map(({ forPage }) => forPage.silence !== undefined)).toEqual([true, false]);
  });

  it('of few installs are in no figure', () => {
    const crowd = firstRuns('1.4.0', 20, 0);
    const few = firstRuns('1.5.0', 4, 2);
    expect(published(figuresOf([...crowd, ...few, ...few]))).toBe(published(figuresOf(crowd)));
  });

  it('of one install do not add up under a minor version', () => {
    expect(figuresOf(times(6, (week) => firstRun('1.5', build(), {}, inWeek(week)))).firstRuns).toEqual({});
  });

  it('of newcomers, who fail more, raise no alarm', () => {
    const of = (version, newcomers) => [
      ...firstRuns(version, newcomers, newcomers / 2, { newcomer: true }),
      ...firstRuns(version, 400 - newcomers, 0),
    ];
    expect(figuresOf([...of('1.4.0', 20), ...of('1.5.0', 200)]).releases['1.5.0'].verdict).toBe('fine');
  });

  it('alone fail the check for a bad release, and not for stopped data', async () => {
    const box = await sandbox();
    const check = (failing) =>
      box.askfirst(['report', '--check', '--until=2026-01-06'], {
        input: linesOf([...firstRuns('1.4.0', 40, 0), ...firstRuns('1.5.0', 40, failing)]),
      });
    expect(await check(0)).toMatchObject({ code: 0 });
    expect(await check(20)).toMatchObject({ code: 1, stderr: expect.stringContaining('1.5.0 is worse than 1.4.0.') });
  });
});

it('finds a fault on one system that the others would drown', () => {
  const of = (app_version, isBroken) => [
    ...times(100, (n) => drawn(n < 20 ? failure() : build(), { app_version })),
    ...times(15, (n) => drawn(n < (isBroken ? 15 : 3) ? failure() : build(), { app_version, os: 'win32' })),
  ];
  const { regressions } = figuresOf([...of('1.4.0', false), ...of('1.5.0', true)]);
  expect(regressions).toMatchObject([{ version: '1.5.0', clues: [{ field: 'os', value: 'win32' }] }]);
});

it('reads all three from a table with a header in capitals', async () => {
  const events = [
    ...times(20, (n) => drawn(build(n < 5 ? { flags: { watch: 4 } } : {}))),
    ...times(5, () => another(build(), '1.4.0')),
    ...firstRuns('1.5.0', 5, 0, { newcomer: true }),
  ];
  const flat = (value, path) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) => flat(inner, [...path, key]))
      : [[path.join('.'), value]];
  const rows = events.map((event) => new Map(flat(event, [])));
  const columns = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const header = columns.map((name) => name.toUpperCase().replace('ANOTHER_', 'ANOTHER '));
  const lines = [header, ...rows.map((row) => columns.map((name) => row.get(name) ?? ''))];
  const box = await sandbox();
  const { current, firstRuns: first } = await reported(box, box.write('events.csv', lines.join('\n')));
  expect(current).toMatchObject({ installs: 20, shares: { 'command_executed.flags': { watch: 1 } } });
  expect(first['1.5.0']).toMatchObject({ installs: 5, shares: { newcomer: { true: 1 } } });
});
