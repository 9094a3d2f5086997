import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { pageOf } from '../../src/report/page/page.js';
import { chance, DECLARATION, population } from '../support/population.mjs';
import { declaring, exactly, figuresOf, schemaWith, sent, summary, times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { trialsOf } from '../support/scale.js';

describe('the intervals', () => {
  const BUILT = ['built', 'built|target|web', 'built|target|node', 'built|target|edge', 'built|cached|false'];
  const CELLS = [...BUILT, 'command_executed:lint', 'command_failed:test'];

  function estimateOf({ events }, cell) {
    const [key, field, value] = cell.split('|');
    const [event, command] = key.split(':');
    const { total, fields } = events[event];
    return (command ? fields.command[command] : field ? fields[field][value] : total) ?? exactly(0);
  }

  it.each([
    ['sampling at two rates', { installs: 50 }, BUILT],
    ['rounding', { installs: 60, anonymous: true }, CELLS],
    [
      'noise, with other cells and another epsilon in one version',
      { installs: 60, anonymous: true, epsilon: 1 },
      CELLS,
    ],
    ['slight noise', { installs: 60, anonymous: true, epsilon: 2.5 }, CELLS],
  ])('hold the truth about 95 times in 100 under %s', (_, options, cells) => {
    // Sampling has so few cells that a share of them needs every trial.
    const trials = times(cells === BUILT ? 200 : trialsOf(200), (seed) => {
      const truth = new Map();
      const all = [...population({ seed, weeks: 3, truth, ...options })];
      const inexact = all.filter(({ properties }) => properties.sample_rate !== 1);
      const figures = figuresOf(inexact, { minInstalls: 1 });
      return cells.map((cell) => ({ truth: truth.get(cell) ?? 0, ...estimateOf(figures, cell) }));
    }).flat();
    const sum = (of) => trials.reduce((all, trial) => all + of(trial), 0);
    const coverage = sum(({ truth, low, high }) => Number(low <= truth && truth <= high)) / trials.length;
    expect(coverage).toBeGreaterThan(0.93);
    expect(coverage).toBeLessThan(0.98);
    expect(sum(({ estimate }) => estimate) / sum(({ truth }) => truth)).toBeCloseTo(1, 1);
  });

  it.each([
    ['an event without fields', [], 0.5, 75],
    ['an event with a field', ['a', 'b', 'other'], 0.5, 75],
    ['an event that most use', ['a', 'b', 'other'], 0.5, 450],
    ['an event that nearly all have agreed to', [], 0.9, 300],
    ['a field', ['a', 'b', 'other'], 0.5, 75, true],
  ])('hold the truth for %s, which a release adds and not all have agreed to', (_, values, agreed, users, isField?) => {
    const { random } = chance(7);
    const bit = (isUsed) => Number(isUsed !== random() < 1 / (1 + Math.E));
    function countsOf(at) {
      const mode = Object.fromEntries(values.map((value) => [value, bit(at < users && value === 'a')]));
      if (isField) return { added: { total: bit(true), fields: at < agreed * 1000 ? { mode } : {} } };
      return at < agreed * 1000 ? { added: { total: bit(at < users), fields: { mode } } } : {};
    }
    const trials = times(40, () => {
      const before = times(200, () =>
        summary(isField ? { added: { total: bit(true) } } : {}, { epsilon: 1, app_version: '1.3' }),
      );
      const { added } = figuresOf([...before, ...times(1000, (at) => summary(countsOf(at), { epsilon: 1 }))]).events;
      return isField ? added.fields.mode.a : added.total;
    });
    expect(trials.filter(({ low, high }) => low <= users && users <= high).length).toBeGreaterThanOrEqual(38);
    expect(Math.max(...trials.map(({ low, high }) => high - low))).toBeLessThan(600);
  });

  it('hold over 90 times in 100 where every install has the count that rounds worst', () => {
    const { random } = chance(1);
    const held = times(500, () => {
      const { low, high } = figuresOf(times(40, () => summary({ built: { total: random() < 0.375 ? 16 : 8 } }))).events
        .built.total;
      return low <= 440 && 440 <= high;
    });
    expect(held.filter(Boolean).length).toBeGreaterThan(450);
  });

  it('are exact where nothing was sampled or rounded, and count a uuid once', () => {
    const events = [...times(6, () => sent('built', { target: 'web' })), summary({ built: { total: 1 } })];
    const figures = figuresOf([...events, ...events]);
    expect(figures.events.built).toEqual({ unit: 'runs', total: exactly(7), fields: { target: { web: exactly(6) } } });
    expect(figures.input).toMatchObject({ events: 6, summaries: 1, duplicates: 7 });
  });
});

describe('the units', () => {
  it('adds events to plain summaries, and keeps installs apart', () => {
    const noisy = times(9, () => summary({ built: { total: 1 }, deployed: { total: 1 } }, { epsilon: 30 }));
    const event = sent('built', { app_version: '1.4', sample_rate: 0.25 });
    const { events } = figuresOf([event, summary({ built: { total: 8 } }), ...noisy]);
    expect(events.built).toMatchObject({ unit: 'runs', total: { estimate: 12 }, installs: { total: exactly(9) } });
    expect(events.deployed).toMatchObject({ unit: 'installs', total: exactly(9) });
  });

  it('counts active installs by the period, and never adds rotated IDs or summaries up', () => {
    const on = (day, distinct_id?) => ({ timestamp: `2026-01-${day}T00:00:00Z`, ...(distinct_id && { distinct_id }) });
    const { active } = figuresOf([
      ...times(15, (n) => sent('built', {}, on('05', `old-${n % 5}`))),
      ...times(5, (n) => sent('built', {}, on('06', `new-${n}`))),
      sent('feedback', { message: 'Hello' }, on('06')),
      sent('built', {}, { timestamp: '1999-01-01T00:00:00Z' }),
      ...times(6, () => summary({}, { first_in_month: true }, on('05'))),
      ...times(7, (n) => summary({}, { first_in_month: n > 1 }, on('12'))),
    ]);
    expect(active).toEqual({
      ids: { '2026-01-05': 5, '2026-01-06': 5 },
      idsByWeek: { '2026-01-05': 10 },
      week: { '2026-01-05': 6, '2026-01-12': 7 },
      month: { '2026-01': 11 },
    });
  });

  it('gives each command its runs, failures and durations, from events and summaries alike', () => {
    const failed = (outcome) =>
      sent('command_failed', { command: 'db:seed', outcome, stack: ['other', 'dist/a.js:3'] });
    const { commands, events } = figuresOf([
      ...times(5, () => sent('command_executed', { command: 'db:seed', duration_ms: 1000 })),
      ...times(5, () =>
        summary({ 'command_executed:db:seed': { total: 1, fields: { duration_ms: { '100ms_1s': 1 } } } }),
      ),
      ...times(5, () => failed('failed')),
      ...times(5, () => failed('cancelled')),
    ]);
    expect(commands).toEqual({
      'db:seed': {
        runs: exactly(20),
        installs: 20,
        medianMs: 1000,
        failureRate: exactly(0.25),
        durations: { '100ms_1s': exactly(10) },
      },
    });
    expect(events.command_failed.crashes).toEqual({ 'dist/a.js:3': exactly(5) });
  });

  it('reads numbers and stacks by their declared kind', () => {
    const fields = {
      wait: field.duration(),
      n: field.integer({ min: 0, max: 999 }),
      node: field.oneOf(['22']),
      at: field.stack({ root: '/opt/acme' }),
    };
    const declared = schemaWith('crashed', fields);
    const events = [sent('crashed', { wait: 60_000, n: 101, node: 22, at: ['other'], gone: 'x' }), sent('undeclared')];
    const figures = figuresOf(events, { declared, minInstalls: 1 });
    const one = exactly(1);
    expect(figures.events.crashed.crashes).toEqual({ other: one });
    expect(figures.events.crashed.fields).toEqual({
      wait: { '10s_1m': one },
      n: { '101_1k': one },
      node: { 22: one },
      at: { other: one },
    });
    expect(figures.input).toMatchObject({ events: 1, ignored: 1 });
  });

  it("splits a host's own key only by its declaration", () => {
    const fields = { target: field.oneOf(['web', 'edge']), mode: field.oneOf(['dev']) };
    const declared = declaring({ anonymous: true, events: { 'app:built': { purpose: 'Test', by: 'target', fields } } });
    const counts = { total: 1, fields: { mode: { dev: 1 } } };
    const events = [
      ...times(6, () => summary({ 'app:built:web': counts })),
      ...times(5, (n) => summary({ [`app:built:odd${n}`]: counts })),
    ];
    expect(figuresOf(events, { declared }).events['app:built'].fields).toEqual({
      mode: { dev: exactly(11) },
      target: { web: exactly(6), other: exactly(5) },
    });
    expect(Object.keys(figuresOf(events).events)).toEqual(['app:built:web']);
  });
});

describe('a forged report', () => {
  it.each([1e-300, 1e-6, 0.001, 0, -1, 7, 'many'])('cannot swamp a figure with a sample_rate of %s', (sample_rate) => {
    const events = [...times(50, () => sent('built', { sample_rate: 0.5 })), sent('built', { sample_rate })];
    const { events: figures, input } = figuresOf(events);
    expect(figures.built.total.high).toBeLessThan(130);
    expect(input.doubted + input.skipped).toBe(1);
  });

  it.each([2 ** 23, 2 ** 24, 1e308, -4, 1.5])('cannot swamp a figure with a count of %d', (count) => {
    const of = (total) => summary({ built: { total: 4, fields: { target: { web: total } } } });
    const { events, input } = figuresOf([...times(50, () => of(4)), of(count)]);
    expect(events.built.fields.target.web.high).toBeLessThan(230);
    expect(input.doubted + input.skipped).toBe(1);
  });

  it('is told from a low rate or a high count that many share', () => {
    expect(figuresOf(times(5, () => sent('a', { sample_rate: 0.001 }))).events.a.total.estimate).toBe(5000);
    const counts = times(50, (n) => summary({ a: { total: n < 3 ? 65_536 : 1 } }));
    expect(figuresOf(counts).events.a.total.estimate).toBe(3 * 65_536 + 47);
  });

  it('cannot swamp a figure with a tiny epsilon, or with a cell that its version lacks', () => {
    const honest = [
      ...times(100, () => summary({ built: { total: 1 } }, { epsilon: 30 })),
      ...times(500, () => summary({}, { epsilon: 1, app_version: '1.3' })),
    ];
    const forged = [{ epsilon: 1e-12 }, { epsilon: 1, app_version: '1.3' }].map((more) =>
      summary({ built: { total: 1 } }, more),
    );
    expect(figuresOf([...honest, ...forged]).events.built.total).toEqual({ estimate: 101, low: 100, high: 101 });
  });

  it('never makes the report throw, or give a figure that is not a number', () => {
    const key = fc.constantFrom(
      '__proto__',
      'constructor',
      'total',
      'fields',
      'command',
      'app_version',
      'duration_ms',
      'outcome',
      'os',
      'env_markers',
      'epsilon',
      'a:b',
    );
    const anything = fc.letrec((tie) => ({
      value: fc.oneof(
        fc.jsonValue({ maxDepth: 1 }),
        fc.constantFrom(1, 2),
        key,
        fc.dictionary(key, tie('value'), { maxKeys: 3 }),
      ),
    })).value;
    const name = fc.constantFrom('built', 'constructor', 'command_failed', 'command_executed', 'usage_summary');
    const event = fc
      .tuple(name, fc.dictionary(key, anything), fc.dictionary(fc.oneof(key, name), anything, { maxKeys: 2 }))
      .map(([event, properties, counts]) => sent(event, { period: 'day', counts, ...properties }));
    fc.assert(
      fc.property(fc.array(event), (events) => {
        const figures = figuresOf(events, { minInstalls: 1 });
        expect(JSON.stringify(figures)).not.toMatch(/"(estimate|low|high)":(null|-)/);
        expect(pageOf(figures, undefined, undefined)).not.toMatch(/NaN|undefined|Infinity/);
      }),
    );
  });
});

describe('what is published', () => {
  it('folds values, context, commands and frames of few installs, however often they were sent', () => {
    const fields = (word) => ({ command: 'build', os: word, error_code: word, stack: [`dist/${word}.js:1`] });
    const figures = figuresOf([
      ...times(5, () => sent('command_failed', fields('usual'))),
      ...times(40, (n) => sent('command_failed', fields('telltale'), { distinct_id: `id-${n % 4}` })),
      ...times(9, (n) =>
        summary({ 'command_failed:telltale': { total: 1 } }, { os: 'telltale' }, { timestamp: `2026-0${n + 1}-05` }),
      ),
    ]);
    expect(figures.events.command_failed.fields.error_code).toEqual({ usual: exactly(5), rare: exactly(40) });
    expect(figures.context.ids.os).toEqual({ usual: 5 });
    expect(JSON.stringify(figures) + pageOf(figures, undefined, undefined)).not.toContain('telltale');
  });

  it.each([false, true])('holds no ID, hash or typed text (declared: %s)', async (isDeclared) => {
    const box = await sandbox();
    const [id, hash] = [randomUUID(), '0f'.repeat(16)];
    const events = times(6, () => [
      sent('built', { target: 'web', note: 'my secret plan for today', project: hash, other: id }),
      sent('built', { note: 'secret' }, { distinct_id: 'one' }),
      sent('built', { note: 'a secret of my own' }),
      sent('command_executed', { command: 'build', run_id: 'secret' }, { trace: { trace_id: hash } }),
      sent('feedback', { message: 'secret' }),
      sent('telemetry_opt_out', { via: 'command', reason: 'secret' }),
    ]).flat();
    const input = events.map((event) => JSON.stringify(event)).join('\n');
    const args = [
      'report',
      '--min-installs=1',
      ...(isDeclared ? ['--declaration', box.write('acme.mjs', DECLARATION)] : []),
    ];
    const [page, json] = [await box.askfirst(args, { input }), await box.askfirst([...args, '--json'], { input })];
    expect(page.stdout + json.stdout).not.toMatch(/secret|[\da-f]{8}-[\da-f]{4}|0f0f/);
    expect(page.stdout.includes('Find which targets need to get faster')).toBe(isDeclared);
    expect(Object.keys(JSON.parse(json.stdout).events.built.fields)).toEqual(
      isDeclared ? ['target'] : ['note', 'other', 'project', 'target'],
    );
  });

  it('keeps every received string as text, in a page with no script and no request', async () => {
    const box = await sandbox();
    const words = ['<script>alert(1)</script>', '"><img/src=x>', '\x1b[2J\x9b\u202e', '__proto__', 'constructor'];
    const events = words.flatMap((word) => [
      sent('command_failed', { command: word, error_code: word, os: word, [word]: word }),
      summary({ [`a:${word}`]: { total: 1, fields: { b: { [word]: 1 } } } }),
    ]);
    const input = events.map((event) => JSON.stringify(event)).join('\n');
    const args = ['report', '--min-installs=1'];
    const [page, json] = [await box.askfirst(args, { input }), await box.askfirst([...args, '--json'], { input })];
    expect(page.stdout).toContain('&#60;script&#62;alert(1)');
    expect(page.stdout).not.toMatch(/<script|<img|<link|url\(|@import|href="[^#]|https?:/);
    expect(page.stdout + json.stdout).not.toMatch(/[\x1b\x9b\u202e]/);
    expect(Object.keys(JSON.parse(json.stdout).events.command_failed.fields.error_code)).toEqual(words.toSorted());
  });

  it('has its sections in order', () => {
    const page = pageOf(figuresOf(population()), undefined, undefined);
    const ids = 'releases today cannot-tell commands systems installs crashes events anonymity';
    expect(page.match(/(?<=<h2 id=")[\w-]+/g)).toEqual(ids.split(' '));
  });

  it('counts the installs that no other is like, and names the fields that do it', () => {
    const install = (distinct_id, os, targets) =>
      targets.map((target) => sent('built', { os, target }, { distinct_id }));
    const { anonymity } = figuresOf([
      ...install('a', 'linux', ['web', 'node']),
      ...install('b', 'linux', ['node', 'web', 'web']),
      ...install('c', 'linux', ['web']),
      ...install('d', 'linux', ['edge']),
      ...install('e', 'aix', ['web', 'node']),
      sent('feedback', { os: 'sunos' }),
    ]);
    expect(anonymity).toEqual({
      installs: 5,
      unique: 3,
      fields: [
        { field: 'built.target', alone: 2, without: 1 },
        { field: 'os', alone: 1, without: 2 },
      ],
    });
  });
});
