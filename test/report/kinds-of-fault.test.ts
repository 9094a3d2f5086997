// Releases that die, crash behind findings or get slower, and those that only look so.
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { declaring, figuresOf, inWeek, linesOf, run, sent, summary, textOf, times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';

/** A hundred installs with ten runs each. `make` gives whether a run did not succeed, and its fields. */
const release = (version, make, installs = 100) =>
  times(10 * installs, (n) =>
    run(version, ...make((n * 37 + Math.floor(n / 100)) % 100), inWeek(0, `${version} ${Math.floor(n / 10)}`)),
  );
const failing = (percent) => (n) => [n < percent, { flags: [] }];
const cancelled = (percent, duration_ms?) => (n) => [
  n < percent,
  n < percent ? { outcome: 'cancelled' } : { duration_ms },
];

describe('cancelled runs', () => {
  it('are compared as failures are, with clues', () => {
    const dying = (n) => [n < 50, { outcome: 'cancelled', flags: n < 48 ? ['minify'] : [] }];
    const figures = figuresOf([...release('1.4.0', cancelled(2)), ...release('1.5.0', dying)]);
    expect(figures.regressions).toEqual([
      { version: '1.5.0', command: 'build', kind: 'cancellations', clues: [{ field: 'flags', value: 'minify' }] },
    ]);
    expect(textOf(figures)).toContain('1.5.0 is worse than 1.4.0 build is cancelled in 50% of runs, up from 2.0%');
    expect(textOf(figures)).toContain('100 of the 100 installs that ran it saw that');
  });

  it('stay in the totals when the failures beside them in a summary are left out', () => {
    const of = (outcome) => summary({ 'command_failed:build': { total: 1, fields: { outcome } } });
    const { commands, releases } = figuresOf([
      ...times(9, () => of({ cancelled: 1 })),
      of({ cancelled: 1, failed: 64 }),
    ]);
    expect([commands.build.runs.estimate, releases['1.4'].commands.build.runs.estimate]).toEqual([10, 10]);
  });

  it('are compared in summaries too', () => {
    const of = (app_version, count) => (n) =>
      summary(
        {
          'command_executed:build': { total: 4 },
          'command_failed:build': { total: count * (n % 2), fields: { outcome: { cancelled: count * (n % 2) } } },
        },
        { app_version },
      );
    const { regressions } = figuresOf([...times(100, of('1.4', 1)), ...times(100, of('1.5', 8))]);
    expect(regressions).toEqual([{ version: '1.5', command: 'build', kind: 'cancellations' }]);
  });

  it('make a server of a command, whose time and ends are not compared and are no crash sites', () => {
    const withStack = (make) => (n) => [
      make(n)[0],
      { ...make(n)[1], ...(make(n)[0] && { error_code: 'AbortError', where: ['dist/serve.js:9'] }) },
    ];
    const figures = figuresOf([
      ...release('1.0.0', withStack(cancelled(70, 240))),
      ...release('1.1.0', withStack(cancelled(90, 1300))),
    ]);
    expect([figures.regressions, figures.releases['1.1.0'].verdict, figures.events.command_failed.crashes]).toEqual([
      [],
      'fine',
      undefined,
    ]);
    expect(textOf(figures)).not.toMatch(/Where crashes happen|→ 1.3 s/);
  });

  it('are a hang if most runs end so in the new release alone', () => {
    expect(
      figuresOf([...release('1.0.0', cancelled(3)), ...release('1.1.0', cancelled(90))]).releases['1.1.0'].verdict,
    ).toBe('worse');
  });

  it('and times are not compared for a command that is declared as long-running', () => {
    const events = [...release('1.0.0', cancelled(0, 240)), ...release('1.1.0', cancelled(0, 1300))];
    const verdictIf = (longRunning) =>
      figuresOf(events, { declared: declaring({ commands: ['build'], longRunning }) }).releases['1.1.0'].verdict;
    expect([verdictIf(undefined), verdictIf(['build'])]).toEqual(['worse', 'fine']);
  });
});

it("finds a crash behind a linter's findings, and its flag", () => {
  const linting = (crashes) => (n) => [
    n < 41 || (crashes && n >= 95),
    { flags: n % 5 === 0 || n >= 95 ? ['fix'] : [], error_code: n < 41 ? 'other' : 'TypeError' },
  ];
  const figures = figuresOf([...release('1.4.0', linting(false)), ...release('1.5.0', linting(true))]);
  expect(figures.regressions).toEqual([
    {
      version: '1.5.0',
      command: 'build',
      kind: 'failures',
      clues: [
        { field: 'flags', value: 'fix' },
        { field: 'error_code', value: 'TypeError' },
      ],
    },
  ]);
  expect(textOf(figures)).toContain('build fails with an error in 5.0% of runs, up from 0%');
});

it.each([
  ['rebuilt', 'took', {}, 'rebuilt.took'],
  ['task_executed', 'duration_ms', { task: 'shell' }, 'the task shell'],
])('names a slowdown of %s in the headline, and leaves the verdict alone', (event, name, more, words) => {
  const timed = (app_version, ms) =>
    times(30, (n) => sent(event, { app_version, task_type: more.task, [name]: ms + 10 * n }));
  const declared = declaring({
    commands: ['build'],
    tasks: ['shell'],
    events: { rebuilt: { purpose: 'Test', fields: { took: field.duration() } } },
  });
  const runs = [...release('1.0.0', failing(2)), ...release('1.1.0', failing(2))];
  const [slower, same] = [5000, 100].map((ms) =>
    figuresOf([...runs, ...timed('1.0.0', 100), ...timed('1.1.0', ms)], { declared }),
  );
  expect([slower.slowdowns, slower.releases['1.1.0'].verdict, same.slowdowns]).toEqual([
    [{ version: '1.1.0', event, field: name, ...more }],
    'fine',
    [],
  ]);
  expect(textOf(slower)).toContain(`fine?In 1.1.0, ${words} is slower than in 1.0.0`);
});

it('shows on the first screen the rates and times that the verdict rests on', () => {
  const usual = (n) => [n < 2, { duration_ms: 1000 }];
  const stuck = times(2000, (n) => run('1.5.0', n < 804, { duration_ms: 9000 }, inWeek(0, n < 804 ? 'stuck' : 'slow')));
  const figures = figuresOf([...release('1.4.0', usual), ...release('1.5.0', usual), ...stuck]);
  const [firstScreen] = textOf(figures).split('What this data cannot tell');
  expect(firstScreen).toMatch(/No sign that 1.5.0 is worse.*2.0% → 2.\d%1 s → 1 s/);
  expect(figures.releases['1.5.0'].commands.build).toMatchObject({ failureRate: { estimate: 0.2747 }, medianMs: 9000 });
});

it('does not call a release fine while a rise is suspicious', () => {
  const commands = (version, percent) =>
    times(20, (at) =>
      release(version, (n) => [n < (at === 0 ? percent : 2), { command: `c${at}` }], at === 0 ? 40 : 60),
    ).flat();
  const figures = figuresOf([...commands('1.4.0', 2), ...commands('1.5.0', 5)]);
  expect([figures.releases['1.5.0'].verdict, figures.regressions]).toEqual(['unknown', []]);
  expect(textOf(figures)).toContain(
    '1.5.0 may be worse than 1.4.0 It looks worse in c0, but chance could still explain that.',
  );
});

it('takes a version with and without its v for one release', () => {
  const { releases } = figuresOf([...release('v1.4.0', failing(2)), ...release('1.4.0', failing(30))]);
  expect(Object.entries(releases)).toMatchObject([
    ['1.4.0', { verdict: 'unknown', commands: { build: { installs: 200 } } }],
  ]);
});

describe('--check', () => {
  const check = async (events, ...flags) => {
    const box = await sandbox();
    const declaration = box.write(
      'acme.mjs',
      "export default { name: 'acme', version: '1.5.0', commands: ['build'] };",
    );
    return box.askfirst(['report', '--check', '--declaration', declaration, ...flags], { input: linesOf(events) });
  };
  const sound = [...release('1.4.0', failing(2)), ...release('1.5.0', failing(2))];

  it('is not silenced by a sound fork with a higher number', async () => {
    const events = [
      ...release('1.4.0', failing(2)),
      ...release('1.5.0', failing(50)),
      ...release('3.0.0', failing(2), 35),
    ];
    const { code, stderr, stdout } = await check(events, '--until=2026-01-06');
    expect([code, stderr]).toEqual([1, expect.stringContaining('1.5.0 is worse than 1.4.0.')]);
    expect(stdout).toContain('<h3>1.5.0 is worse than 1.4.0</h3>');
  });

  it.each([
    ['against today', sound, [], 1],
    ['against --until', sound, ['--until=2026-02-26'], 1],
    ['even if all of it is hidden', sound.slice(0, 3), [], 1],
    ['but not within a week', sound, ['--until=2026-01-11'], 0],
    ['but not for one version', sound, ['--app-version=1.4'], 0],
  ])('fails when the data has stopped, %s', async (_, events, flags, expected) => {
    const { code, stderr } = await check(events, ...flags);
    expect([code, stderr.includes('The data has stopped: little or no data since 5 Jan 2026')]).toEqual([
      expected,
      expected === 1,
    ]);
  });
});
