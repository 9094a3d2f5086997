import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { compareVersions } from '../../src/report/figures/versions.js';
import { pageOf } from '../../src/report/page/page.js';
import { chance, DECLARATION, population } from '../support/population.mjs';
import {
  exactly,
  figuresOf,
  linesOf,
  reported,
  run,
  schemaWith,
  sent,
  summary,
  textOf,
  times,
} from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { trialsOf } from '../support/scale.js';

const on = (day, distinct_id?) => ({ timestamp: `2026-01-${day}T00:00:00Z`, ...(distinct_id && { distinct_id }) });

describe('regressions', () => {
  const broken = { build: { fails: 0.27, slower: 3 } };

  it.each([1, 2, 3, 4, 5])(
    'finds a planted rise in failures in both modes, and a slowdown in events (seed %i)',
    (seed) => {
      const found = (anonymous) =>
        figuresOf(population({ seed, installs: 200, weeks: 6, uneven: 0.7, broken, anonymous }));
      const events = found(false);
      // A sixth of the added runs that do not succeed are cancelled, which may show too.
      expect(events.regressions.filter(({ kind }) => kind !== 'cancellations')).toEqual(
        ['failures', 'duration'].map((kind) => ({ version: '1.4.0', command: 'build', kind })),
      );
      expect(textOf(events)).toMatch(
        /Is the new release fine\?1.4.0 is worse than 1.3.0 build fails in \d\d% of runs, up/,
      );
      expect(found(true).regressions.filter(({ kind }) => kind !== 'cancellations')).toEqual([
        { version: '1.4', command: 'build', kind: 'failures' },
      ]);
    },
  );

  it.each([
    ['events', {}],
    ['events of very uneven installs', { uneven: 1.5 }],
    ['summaries of very uneven installs', { uneven: 1.5, anonymous: true }],
  ])('raises a false alarm in at most 5 of 100 reports on %s', (_, options) => {
    const reports = times(trialsOf(100), (seed) =>
      figuresOf(population({ seed, installs: 30 + (seed * 100) / trialsOf(100), ...options })),
    );
    expect(reports.filter(({ regressions }) => regressions.length > 0).length).toBeLessThanOrEqual(
      0.05 * reports.length,
    );
    expect(reports.filter(({ releases }) => Object.keys(releases).length === 3).length).toBeGreaterThan(
      0.9 * reports.length,
    );
  });

  it.each([
    [8, 100],
    [100, 8],
    [30, 30],
  ])('keeps that rate with 40 commands, and %i installs before and %i after', (...sizes) => {
    const { random, spread } = chance(3);
    const install = (version, distinct_id) =>
      times(40, (number) => {
        const [luck, speed] = [random() < 0.05 ? 0.9 : 0.04, spread(1)];
        const more = () => ({ command: `c${number}`, duration_ms: 1000 * speed * spread(0.3) });
        return times(Math.ceil(spread(1)), () => run(version, random() < luck, more(), { distinct_id }));
      }).flat();
    const alarms = times(trialsOf(60), () => {
      const events = sizes.flatMap((size, at) => times(size, (n) => install(`1.${at}.0`, `${at} ${n}`)).flat());
      return figuresOf(events).regressions.length > 0;
    });
    expect(alarms.filter(Boolean).length).toBeLessThanOrEqual(0.05 * alarms.length);
  });

  const steady = (version, failing, duration_ms, size = 20_000) =>
    times(size, (n) => run(version, n % 1000 < failing * 1000, { duration_ms }));

  it('passes over a change that is certain and small, an improvement, and one install that fails all the time', () => {
    const stuck = times(3000, () => run('1.3.0', true, {}, { distinct_id: 'stuck' }));
    const events = [
      steady('1.0.0', 0.1, 1000),
      steady('1.1.0', 0.11, 1100),
      steady('1.2.0', 0.01, 10),
      steady('1.3.0', 0.01, 30, 1000),
      stuck,
    ];
    const figures = figuresOf(events.flat());
    expect(figures.regressions).toEqual([]);
    expect(textOf(figures)).toContain('No sign that 1.3.0 is worse than 1.2.0');
  });

  it('is not misled by a release that samples its successes', () => {
    const sampled = steady('1.1.0', 0.05, 1000).flatMap((event, n) => {
      if (event.event === 'command_failed') return event;
      return n % 10 === 0 ? { ...event, properties: { ...event.properties, sample_rate: 0.1 } } : [];
    });
    expect(figuresOf([...steady('1.0.0', 0.05, 1000), ...sampled]).regressions).toEqual([]);
  });

  it('compares with the release before, by version and past a release candidate', () => {
    const events = [
      ['1.10.0', 0.3],
      ['1.9.0', 0.02],
      ['1.10.0-rc.2', 0.3],
    ].flatMap(([version, failing]) => steady(version, failing, 9, 1000));
    const { regressions, releases } = figuresOf(events);
    expect(regressions.map(({ version }) => version)).toEqual(['1.10.0', '1.10.0-rc.2']);
    expect(releases['1.10.0'].previous).toBe('1.9.0');
    const withNext = figuresOf([
      ...events,
      ...steady('2.0.0-rc.1', 0.3, 9, 1000),
      ...times(5, () => summary({}, { app_version: '1.9' })),
    ]);
    expect(textOf(withNext)).toMatch(/fine\?1.10.0 is worse.*2.0.0-rc.1 is worse than 1.9.0/);
    expect(withNext.releases['1.9'].previous).toBeUndefined();
    const ordered = [
      '0.9',
      '1.0.0-alpha',
      '1.0.0-alpha.2',
      '1.0.0-alpha.10',
      '1.0.0-rc',
      '1.0',
      '1.0.0',
      'v1.2.0',
      'v1.2.0.9',
      '1.2.0.10',
      '1.5-pre',
      '1.5.0-rc2',
      '1.5.0-rc10',
      '1.5',
      '10.0.0',
      '2026.01.05',
      '2026.1.10',
      '2026.02.01',
    ];
    expect(compareVersions('other', '0.1')).toBeLessThan(0);
    expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
  });
});

describe('the share of a release', () => {
  it('is that of the installs of the last seven days, each under its last release, whatever one clock says', () => {
    const { releases, adoption } = figuresOf([
      ...times(30, (n) => run('1.0.0', false, {}, on('08', `id-${n}`))),
      ...times(100, (n) => run('1.0.0', false, {}, on('14', `id-${n % 20}`))),
      ...times(15, (n) => run('1.1.0', false, {}, on('20', `id-${n}`))),
      run('1.0.0', false, {}, { timestamp: '2031-01-01T00:00:00Z' }),
    ]);
    expect([releases['1.0.0'].share, releases['1.1.0'].share]).toEqual([0.25, 0.75]);
    expect(adoption).toEqual({ '2026-01-07': { '1.0.0': 1 }, '2026-01-14': { '1.0.0': 0.25, '1.1.0': 0.75 } });
  });

  it.each([{}, { epsilon: 1 }, { period: 'day' }])('is that of the last period in summaries with %j', (more) => {
    const of = (count, app_version, day) => times(count, () => summary({}, { app_version, ...more }, on(day)));
    const { releases } = figuresOf(
      [of(50, '1.4', '05'), of(6, '1.4', '12'), of(14, '1.5', '12'), of(1, '1.5', '19')].flat(),
    );
    expect([releases['1.4'].share, releases['1.5'].share]).toEqual([0.3, 0.7]);
  });

  it('takes in both while a tool turns anonymous', () => {
    const events = ['12', '25'].flatMap((day) => times(5, (n) => run('1.4.0', false, {}, on(day, `id-${n}`))));
    const { releases } = figuresOf([...events, ...times(15, () => summary({}, { app_version: '1.5' }, on('12')))]);
    expect([releases['1.4.0'].share, releases['1.5'].share]).toEqual([0.25, 0.75]);
  });
});

it('gives real medians, weighted by the rate, of the runs that succeeded', () => {
  const { commands, releases, events } = figuresOf([
    ...[1100, 1200, 6100, 8000, 9900].map((duration_ms) => run('1.0.0', false, { duration_ms })),
    ...times(5, () => run('1.0.0', true, { duration_ms: 5 })),
    ...times(5, () => run('1.1.0', false, { duration_ms: 9000, sample_rate: 0.1 })),
    ...times(5, (n) => sent('built', { took: 100 * n })),
  ]);
  expect([releases['1.0.0'].commands.build.medianMs, commands.build.medianMs]).toEqual([6100, 9000]);
  expect(events.built.medianMs).toEqual({ took: 200 });
});

it('counts an install once for each command and flag, and summaries by their busiest period', () => {
  const counts = (key) => ({ [key]: { total: 8, fields: { flags: { json: 4 } } } });
  const { commands, flags } = figuresOf([
    ...times(60, (n) => run('1.0.0', n >= 50, { flags: n < 25 ? ['watch'] : [] }, { distinct_id: `id-${n % 10}` })),
    ...times(13, (n) =>
      summary({ ...counts('command_executed:test'), ...counts('command_executed:lint') }, {}, on(n < 7 ? '05' : '12')),
    ),
  ]);
  expect(commands).toMatchObject({ build: { runs: exactly(60), installs: 10 }, test: { installs: 7 } });
  expect(flags).toMatchObject({ watch: { runs: exactly(25), installs: 10 }, json: { installs: 7 } });
});

it('gives a field with one value a line, and no card', () => {
  const page = pageOf(figuresOf(times(10, (n) => sent('built', { target: 'web', cached: n < 5 }))), undefined);
  expect(page).toContain('<li>target: <strong>web</strong>, 10 times</li>');
  expect(page.match(/(?<=<figcaption><strong>)(target|cached)/g)).toEqual(['cached', 'cached']);
});

describe('what is unused', () => {
  const UNUSED = ['plugin_loaded', 'command_executed.command=eject', 'command_executed.flags=legacy'];

  it('is the same for none and for few, and nothing else in the report tells them apart', async () => {
    const box = await sandbox();
    const flags = ['--declaration', box.write('acme.mjs', DECLARATION)];
    const many = [...population({ installs: 150 })].map(({ properties, ...event }) => ({
      ...event,
      properties: { flags: [], ...properties },
    }));
    const { properties, ...like } = many.findLast(({ event }) => event === 'command_executed');
    const few = times(9, (n) => {
      const [event, more] = [
        ['plugin_loaded'],
        ['command_executed', { command: 'eject' }],
        ['command_executed', { flags: ['legacy'] }],
      ][n % 3];
      return { ...like, event, uuid: `few-${n}`, properties: { ...properties, ...more } };
    });
    const [none, some] = [await reported(box, many, ...flags), await reported(box, [...many, ...few], ...flags)];
    expect([none.unused, some.unused]).toEqual([UNUSED, UNUSED]);
    const namesIn = ({ events, commands, flags }) => [events, commands, flags].map(Object.keys);
    expect(namesIn(some)).toEqual(namesIn(none));
    expect(JSON.stringify({ ...some, unused: [] })).not.toMatch(/plugin_loaded|eject|legacy/);
    expect(await reported(box, many)).not.toHaveProperty('unused');
  });

  it('is told from summaries too, and spares a command that only ever is cancelled', async () => {
    const box = await sandbox();
    const source = `import { field } from 'askfirst';
      export default { name: 'acme', version: '1.4.0', anonymous: {}, commands: ['build', 'dev', 'eject'], counters: { calls: ['read', 'write'] },
        events: { built: { purpose: 'x', by: 'target', fields: { target: field.oneOf(['web', 'edge']), cached: field.boolean() } } } };`;
    const counts = {
      'built:web': { total: 1, fields: { cached: { false: 1 } } },
      'command_executed:build': { total: 1 },
      'command_failed:dev': { total: 1, fields: { outcome: { cancelled: 1 } } },
      heartbeat: { total: 1, fields: { calls_read: { '1_100': 1 }, calls_write: { 0: 1 } } },
    };
    const { unused } = await reported(
      box,
      times(100, () => summary(counts)),
      '--declaration',
      box.write('acme.mjs', source),
    );
    expect(unused).toEqual([
      'built.target=edge',
      'built.cached=true',
      'command_executed.command=eject',
      'heartbeat.calls_write',
    ]);
  });
});

describe('what is hidden cannot be worked out', () => {
  const from = (distinct_id) => ({ distinct_id });

  it('gives no day on which few installs were active', () => {
    const alone = ['05', '06', '08'].map((day) => sent('heartbeat', { app_version: '1.0.0' }, on(day, 'one')));
    expect(figuresOf(alone)).toMatchObject({ active: {}, adoption: {}, releases: {} });
    expect(JSON.stringify(figuresOf(alone)) + textOf(figuresOf(alone))).not.toContain('2026');
    const crowd = ['04', '09'].flatMap((day) => times(5, () => sent('built', {}, on(day))));
    expect(figuresOf([...alone, ...crowd]).active).toEqual({
      ids: { '2026-01-04': 5, '2026-01-09': 5 },
      idsByWeek: { '2025-12-29': 5, '2026-01-05': 6 },
    });
  });

  it('hides another value with one that is the only one missing from its list', () => {
    const fields = { cached: field.boolean(), target: field.oneOf(['web', 'node', 'edge']) };
    const declared = schemaWith('built', fields);
    const markers = (has_tty) => ({ env_markers: { has_tty } });
    const events = [
      ...times(20, (n) => sent('built', { cached: true, target: n < 14 ? 'web' : 'node', ...markers(true) })),
      ...times(3, () => sent('built', { cached: false, target: 'edge', ...markers(false) }, from('one'))),
    ];
    expect(figuresOf(events).events.built.fields.cached).toEqual({ rare: exactly(23) });
    expect(figuresOf(events).context.ids.has_tty).toEqual({ rare: 21 });
    expect(figuresOf(events, { declared }).events.built.fields.target).toEqual({ web: exactly(14), rare: exactly(9) });
  });

  it('keeps failures that are few in each period and many in all', () => {
    const counts = (failed) => ({
      'command_executed:build': { total: 1 },
      'command_failed:build': { total: Number(failed) },
    });
    const week = (app_version, day, failures) =>
      times(20, (n) => summary(counts(n < failures), { app_version }, on(day)));
    const { events } = figuresOf([week('1.4', '05', 4), week('1.4', '12', 4), week('1.5', '19', 5)].flat());
    expect(events.command_failed.total).toEqual(exactly(13));
  });

  it.each([
    ['a command', { command: 'deploy' }],
    ['a command in one release', { app_version: '1.1.0' }],
    ['a cancelled command', { outcome: 'cancelled' }],
  ])('gives the same figures however often one install saw %s fail', (_, more) => {
    const crowd = [
      ...['1.0.0', '1.1.0'].flatMap((version) =>
        ['build', 'deploy'].flatMap((command) => times(20, (n) => run(version, false, { command }, from(`id-${n}`)))),
      ),
      ...times(6, (n) => run('1.0.0', true, { outcome: 'failed', error_code: 'ENOENT' }, from(`id-${n}`))),
    ];
    const [once, often] = [1, 7].map((count) => {
      const failures = times(count, () =>
        run('1.0.0', true, { outcome: 'failed', error_code: 'ENOENT', ...more }, from('id-19')),
      );
      return figuresOf([...crowd, ...failures]);
    });
    expect({ ...once, input: undefined }).toEqual({ ...often, input: undefined });
    expect(textOf(once)).toBe(textOf(often));
    expect(once.events.command_failed.total).toEqual(exactly(6));
    expect(once.commands.deploy.failureRate).toEqual('command' in more ? undefined : exactly(0));
  });
});

it.each([
  [['--since', '2026-01-06'], 3],
  [['--until', '2026-01-06'], 3],
  [['--since=2026-01-06', '--until=2026-01-06'], 2],
  [['--app-version', '1.5.0'], 1],
  [['--app-version', '1.5'], 3],
])('narrows the input by %j', async (flags, count) => {
  const box = await sandbox();
  const events = [
    ['1.5.0', '05'],
    ['1.5.2', '06'],
    ['1.5', '06'],
    ['1.50.0', '07'],
  ].map(([version, day]) => run(version, false, {}, on(day)));
  expect((await reported(box, events, '--min-installs=1', ...flags)).input).toMatchObject({
    events: count,
    filtered: 4 - count,
  });
  expect((await box.askfirst(['report', ...flags], { input: linesOf(events) })).stdout).toMatch(/said yes. Only \w+/);
});

it('says how a summary names the version that --app-version did not find', async () => {
  const box = await sandbox();
  const input = linesOf([run('1.5', false)]);
  const stderrFor = async (version) => (await box.askfirst(['report', '--app-version', version], { input })).stderr;
  expect(await stderrFor('1.5.2')).toContain('A summary without the patch has 1.5.2 as 1.5.');
  expect(await stderrFor('1.6')).not.toContain('anonymous');
});
