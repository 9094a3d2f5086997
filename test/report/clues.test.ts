import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { CAUSES, faulty } from '../support/faulty.mjs';
import { figuresOf, linesOf, run, schemaWith, textOf, times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { trialsOf } from '../support/scale.js';

const cluesIn = ({ regressions }) =>
  regressions.flatMap(({ clues = [] }) => clues.map(({ field, value }) => `${field}=${value}`));
const FRAME = 'dist/build.js:120';

describe.each([
  ['events', false],
  ['summaries', true],
])('in %s of 400 installs', (mode, anonymous) => {
  it.each([
    ['a flag, which a popular one goes along with', { takes: CAUSES.flag }, ['flags=force']],
    ["a flag's value", { takes: CAUSES.value }, ['flag_values=target=edge']],
    ['a system, which that flag goes along with', { takes: CAUSES.system }, ['os=win32']],
    ['an error code that was rare', { takes: CAUSES.runs, error_code: 'EACCES' }, ['error_code=EACCES']],
    ['a frame', { takes: CAUSES.installs, where: FRAME }, [`where=${FRAME}`]],
    ['no cause, in some runs', { takes: CAUSES.runs }, []],
    ['no cause, in some installs', { takes: CAUSES.installs }, []],
  ])('names the right clue in 90 of 100, and a wrong one in at most 5, for %s', (about, fault, right) => {
    const reports = times(trialsOf(100), (seed) => figuresOf(faulty({ seed, anonymous, ...fault })));
    const shareOf = (test) => reports.filter((report) => test(cluesIn(report), report)).length / reports.length;
    const found = shareOf(
      (clues, { regressions }) => regressions.length > 0 && right.every((clue) => clues.includes(clue)),
    );
    const wrong = shareOf((clues) => clues.some((clue) => !right.includes(clue)));
    if (process.env.SIMULATIONS) console.log(`${mode}, ${about}: found ${found}, wrong ${wrong}`);
    expect(found).toBeGreaterThanOrEqual(0.9);
    expect(wrong).toBeLessThanOrEqual(0.05);
  });

  it('calls a release without a fault fine', () => {
    const verdicts = times(
      trialsOf(100),
      (seed) => Object.values(figuresOf(faulty({ seed, anonymous })).releases)[1].verdict,
    );
    expect(verdicts.filter((verdict) => verdict !== 'fine').length).toBeLessThanOrEqual(0.05 * verdicts.length);
  });

  it('names both of two faults', () => {
    const takes = (each) => CAUSES.value(each) || CAUSES.system(each);
    expect(cluesIn(figuresOf(faulty({ seed: 1, installs: 1000, anonymous, takes })))).toEqual([
      'flag_values=target=edge',
      'os=win32',
    ]);
  });
});

/** A hundred installs in each release, with one run each. `make` gives whether it failed, and its fields. */
const crowd = (version, make, size = 100) => times(size, (n) => run(version, ...make(n)));
const sound = crowd('1.4.0', (n) => [n >= 97, { flags: [], error_code: 'ENOENT', os: 'linux' }]);
const forced = (n) => [n < 15 || n >= 94, { flags: n < 25 ? ['force'] : [] }];

it('says each clue in a sentence, gives only its name in the JSON, and fails --check', async () => {
  const events = [
    ...crowd('1.4.0', (n) => [n >= 90, { flags: [], error_code: n >= 95 ? 'EPERM' : 'ENOENT' }], 100),
    ...crowd('1.4.0', (n) => [n >= 280, { flags: [], error_code: 'EACCES' }], 300),
    ...crowd(
      '1.5.0',
      (n) => [n < 60 || n >= 391, { flags: n < 100 ? ['force'] : [], error_code: n < 60 ? 'EPERM' : 'other' }],
      400,
    ),
  ];
  const sentences = [
    'It fails in 60% of runs with --force, and in 3.0% without.',
    '87% of its failures have the error code EPERM, up from 17%.',
  ];
  expect(textOf(figuresOf(events))).toContain(sentences.join(' '));
  const box = await sandbox();
  const report = (...flags) =>
    box.askfirst(['report', '--json', '--until=2026-01-05', ...flags], { input: linesOf(events) });
  const [plain, checked, earlier] = [
    await report(),
    await report('--check'),
    await report('--check', '--app-version=1.4'),
  ];
  expect([plain.code, checked.code, earlier.code, checked.stdout]).toEqual([0, 1, 0, plain.stdout]);
  expect(checked.stderr.replaceAll('`', '')).toContain(sentences[0]);
  expect(earlier.stderr).toContain('No release has a verdict');
  expect(JSON.parse(plain.stdout)).not.toHaveProperty('forPage');
  expect(JSON.parse(plain.stdout).regressions[0].clues).toEqual([
    { field: 'flags', value: 'force' },
    { field: 'error_code', value: 'EPERM' },
  ]);
});

it('leaves out the runs that withhold the field', () => {
  const withheld = crowd('1.5.0', (n) => [forced(n)[0], {}], 100);
  const figures = figuresOf([...sound, ...withheld, ...crowd('1.5.0', forced)]);
  expect(textOf(figures)).toContain('60% of runs with --force, and in 8.0% without');
  const onlySuccesses = crowd('1.5.0', (n) => (forced(n)[0] ? [true, {}] : forced(n)));
  expect(figuresOf([...sound, ...onlySuccesses]).regressions).toEqual([
    { version: '1.5.0', command: 'build', kind: 'failures' },
  ]);
});

it('takes a common error code for no clue where the earlier failures are too few to tell', () => {
  const codesIf = (share) =>
    cluesIn(
      figuresOf([...sound, ...crowd('1.5.0', (n) => [n < 50, { error_code: n < 50 * share ? 'ENOENT' : 'other' }])]),
    );
  expect([codesIf(0.7), codesIf(0.9)]).toEqual([[], ['error_code=ENOENT']]);
});

it('does not blame a system that has always failed more', () => {
  const release = (version, more) =>
    crowd(version, (n) => [n % 100 < (n < 1000 ? 50 : 2) + more, { os: n < 1000 ? 'win32' : 'linux' }], 4000);
  const { regressions } = figuresOf([...release('1.4.0', 0), ...release('1.5.0', 8)]);
  expect(regressions).toEqual([{ version: '1.5.0', command: 'build', kind: 'failures' }]);
});

it('names what a slowdown comes with', () => {
  const release = (version, slow) =>
    crowd(version, (n) => [false, { arch: n < 40 ? 'arm64' : 'x64', duration_ms: n < 40 ? slow : 1000 }]);
  expect(textOf(figuresOf([...release('1.4.0', 1000), ...release('1.5.0', 9000)]))).toContain(
    'It takes 9 s on arm64, and 1 s elsewhere.',
  );
});

describe('a clue publishes nothing that is hidden', () => {
  it('needs --min-installs that failed with it', () => {
    const events = [...sound, ...crowd('1.5.0', forced)];
    const [shown, hidden] = [15, 16].map((minInstalls) => figuresOf(events, { minInstalls }));
    expect([cluesIn(shown), cluesIn(hidden), hidden.regressions.length]).toEqual([['flags=force'], [], 1]);
    expect(textOf(shown)).toContain('60% of runs with --force, and for few installs without.');
    expect(textOf(shown)).toContain('In 1.4.0, few installs saw it fail.');
  });

  /** The clues of the one regression with `--min-installs` at `installs`, and at one more. */
  function cluesAround(installs, events) {
    const reports = [installs, installs + 1].map((minInstalls) => figuresOf(events, { minInstalls }));
    expect(reports.map(({ regressions }) => regressions.length)).toEqual([1, 1]);
    return reports.map(cluesIn);
  }

  it('needs --min-installs that ran without it', () => {
    const mostlyForced = crowd('1.5.0', (n) => [n >= 35, { flags: n < 15 ? [] : ['force'] }]);
    expect(cluesAround(15, [...sound, ...mostlyForced])).toEqual([['flags=force'], []]);
  });

  it.each([
    ['error code', { error_code: 'EPERM' }, 'error_code=EPERM'],
    ['frame', { where: [FRAME] }, `where=${FRAME}`],
  ])('needs --min-installs that failed with its %s', (_, fields, clue) => {
    const others = { error_code: 'other', where: [] };
    const failing = crowd('1.5.0', (n) => [n < 33, n < 30 ? { ...others, ...fields } : others]);
    expect(cluesAround(30, [...sound, ...failing])).toEqual([[clue], []]);
  });

  it('needs --min-installs that failed before, to compare an error code with their failures', () => {
    const before = crowd('1.4.0', (n) => [n < 15, { error_code: 'other' }], 400);
    // A share of 70% is a clue only in comparison with the earlier failures.
    const now = crowd('1.5.0', (n) => [n < 200, { error_code: n < 140 ? 'EPERM' : 'other' }], 400);
    expect(cluesAround(15, [...before, ...now])).toEqual([['error_code=EPERM'], []]);
  });

  it('needs --min-installs on other systems before, to know that a system has always failed more', () => {
    const on = (os, version, failures, size) => crowd(version, (n) => [n < failures, { os }], size);
    const before = [...on('win32', '1.4.0', 200, 400), ...on('linux', '1.4.0', 0, 15)];
    const now = [...on('win32', '1.5.0', 630, 900), ...on('linux', '1.5.0', 20, 100)];
    expect(cluesAround(15, [...before, ...now])).toEqual([[], ['os=win32']]);
  });

  it.each([
    { flags: ['0123456789abcdef0123'] },
    { error_code: 'could not open the file' },
    { where: ['call this number now.js:1'] },
    { where: ['call\u2800me.js:1'] },
  ])('never is %j', (fields) => {
    const blank = { flags: [], error_code: 'ENOENT', where: [] };
    const events = [...sound, ...crowd('1.5.0', (n) => [n < 40, n < 40 ? { ...blank, ...fields } : blank])];
    const stack = schemaWith('command_failed', { where: field.stack({ root: '/opt/acme' }) });
    for (const figures of [figuresOf(events), figuresOf(events, { declared: stack })]) {
      expect(JSON.stringify(figures) + textOf(figures)).not.toMatch(/0123456789|could not|call.(this|me)/);
    }
  });
});
