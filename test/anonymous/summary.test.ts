import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomisedResponse, roundAtRandom } from '../../src/anonymous/noise.js';
import { periodAt } from '../../src/anonymous/periods.js';
import { createTelemetry, field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { chance } from '../support/population.mjs';

const DAY = 864e5;
const MONDAY = Date.UTC(2027, 0, 4);
const BUILT = {
  purpose: 'Time builds',
  sample: 0.01,
  fields: {
    target: field.oneOf(['web', 'node', '__proto__']),
    took: field.duration(),
    n: field.integer({ min: -5, max: 5000 }),
    tags: field.listOf(field.oneOf(['a', 'b'])),
    error: field.errorCode(['MINE']),
  },
};

function host(options = {}) {
  const time = { now: MONDAY + 5000 };
  const declared = { name: 'acme', version: '1.4.7-beta', anonymous: {}, events: { built: BUILT }, ...options };
  const telemetry = createTestTelemetry(declared, { clock: () => time.now });
  /** Moves the clock to a day after the first Monday, and gives the summaries that this brings. */
  const on = async (day) => {
    time.now = MONDAY + day * DAY;
    await telemetry.flush();
    return telemetry.sent.splice(0).filter(({ event }) => event === 'usage_summary');
  };
  return { telemetry, on };
}

it('counts each field by itself, and sends one summary after the week, with nothing else in it', async () => {
  const { telemetry, on } = host();
  expect(
    telemetry.capture('built', { target: 'web', took: 100, n: -2, tags: ['a', 'b'], error: 'EXDEV' }).outcome,
  ).toBe('queued');
  telemetry.capture('built', { target: '__proto__', took: 1840, n: 1001, tags: ['a'], error: 'MINE' });
  expect(await on(6.99)).toEqual([]);
  const fields = {
    target: JSON.parse('{ "web": 1, "__proto__": 1 }'),
    took: { '0_100ms': 1, '1s_10s': 1 },
    n: { below_0: 1, '1k_10k': 1 },
    tags: { a: 2, b: 1 },
    error: { MINE: 1, other: 1 },
  };
  const timesFour = (labels) => Object.fromEntries(Object.entries(labels).map(([label, count]) => [label, 4 * count]));
  const sentFields = Object.fromEntries(Object.entries(fields).map(([name, labels]) => [name, timesFour(labels)]));
  const properties = {
    period: 'week',
    install_age: 'first_week',
    first_in_month: true,
    app_version: '1.4.7-beta',
    os: process.platform,
    runtime: 'node',
    runtime_major: Number.parseInt(process.versions.node, 10),
    details: 0.25,
    counts: { built: { total: 2, fields: sentFields } },
  };
  expect(telemetry.preview().events[0].properties).toEqual({ ...properties, counts: { built: { total: 2, fields } } });
  expect(await on(40)).toEqual([
    {
      event: 'usage_summary',
      uuid: expect.any(String),
      distinct_id: expect.any(String),
      timestamp: '2027-01-04T00:00:00.000Z',
      properties,
    },
  ]);
  expect([await on(90), telemetry.status().id]).toEqual([[], null]);
});

it('sends no count as it is, but one of the powers of two around it', async () => {
  const { telemetry, on } = host();
  for (let n = 0; n < 11; n++) telemetry.capture('built', n < 5 ? { target: 'web' } : {});
  const [{ properties }] = await on(7);
  expect([8, 16]).toContain(properties.counts.built.total);
  expect([16, 32]).toContain(properties.counts.built.fields.target.web);
});

it('gives each summary a new ID, the age of the install, and marks the first of a month', async () => {
  const { telemetry, on } = host();
  const sent = [];
  for (const day of [7, 28, 35, 200, 300]) {
    telemetry.capture('built');
    sent.push(...(await on(day)));
  }
  expect(sent.map(({ properties }) => `${properties.install_age} ${properties.first_in_month}`)).toEqual([
    'first_week true',
    'first_month false',
    'first_month true',
    'half_year false',
    'older true',
  ]);
  expect(new Set(sent.map((summary) => summary.distinct_id)).size).toBe(5);
});

it('counts the ready-made events by command and task, without their open fields', async () => {
  const { telemetry, on } = host({
    commands: ['db migrate'],
    flags: ['watch'],
    tasks: ['shell'],
    counters: { calls: ['read'] },
    events: { built: { ...BUILT, by: 'target' } },
  });
  await telemetry.main(() => telemetry.task('shell', () => telemetry.count('calls', 'read')), {
    argv: ['db', 'migrate', '--watch'],
  });
  telemetry.capture('built', { target: 'web', n: 1 });
  telemetry.capture('built');
  await on(1.5);
  const [
    {
      properties: { counts },
    },
  ] = await on(7);
  expect(Object.keys(counts)).toEqual([
    'built',
    'built:web',
    'command_executed:db migrate',
    'task_executed:shell',
    'heartbeat',
  ]);
  expect(counts).toMatchObject({
    'command_executed:db migrate': { fields: { flags: { watch: 4 } } },
    heartbeat: { fields: { calls_read: { '1_100': 4 } } },
  });
  expect(counts['built:web']).toEqual({ total: 1, fields: { n: { 1: 4 } } });
  expect(JSON.stringify(counts)).not.toMatch(/run_id|previous_version|arg_count|task_count/);
});

it.each(['day', 'week'])('sends no %s twice and loses no count, however the clock jumps', async (every) => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.integer({ min: -20, max: 20 }), fc.constant(3000)), { maxLength: 16 }),
      async (days) => {
        const names = days.map((_, at) => `m${at}`);
        const { telemetry, on } = host({
          anonymous: { every },
          events: { e: { purpose: 'x', fields: { m: field.oneOf(['m', ...names]) } } },
        });
        const sent = [];
        for (const [at, day] of days.entries()) {
          sent.push(...(await on(day)));
          telemetry.capture('e', { m: names[at] });
        }
        // Also after a jump far ahead, summaries resume without waiting for that date.
        sent.push(...(await on(200)), ...(await on(400)));
        expect(new Set(sent.map(({ timestamp }) => timestamp)).size).toBe(sent.length);
        expect(sent.flatMap(({ properties }) => Object.keys(properties.counts.e.fields.m)).sort()).toEqual(
          names.sort(),
        );
      },
    ),
  );
});

it('loses no summary to noise on a declared value that the scanner stops', async () => {
  const fields = { bind: field.oneOf(['localhost', '127.0.0.1']), shell: field.oneOf(['/usr/bin/fish', 'none']) };
  const events = { served: { purpose: 'Count servers', by: 'shell', fields } };
  const { telemetry, on } = host({ anonymous: { every: 'day', epsilon: 0.1 }, events });
  for (let day = 1; day <= 30; day++) {
    telemetry.capture('served', { bind: 'localhost' });
    expect(await on(day)).toHaveLength(1);
  }
});

it('lists labels in the declared order, whichever was used first', async () => {
  const { telemetry, on } = host({ events: { first: { purpose: 'x' }, built: BUILT } });
  for (const values of [{ n: 1 }, { target: 'node' }, { target: 'web' }]) telemetry.capture('built', values);
  telemetry.capture('first');
  const { counts } = (await on(7))[0].properties;
  expect([counts, counts.built.fields, counts.built.fields.target].map(Object.keys)).toEqual([
    ['first', 'built'],
    ['target', 'n'],
    ['web', 'node'],
  ]);
});

it('counts a milestone once, however often it is reached', async () => {
  const { telemetry, on } = host({ milestones: ['a', 'b'] });
  const sent = [];
  for (let day = 1; day <= 28; day++) {
    telemetry.reach(day < 10 ? 'a' : 'b');
    sent.push(...(await on(day)));
  }
  expect(sent.map(({ properties }) => properties.counts.heartbeat.fields.milestones)).toEqual([
    { a: 4 },
    { b: 4 },
    undefined,
    undefined,
  ]);
});

it('loses no run that lacks the field which the host counts runs by', async () => {
  const events = { command_executed: { by: 'cached', fields: { cached: field.boolean() } } };
  const { telemetry, on } = host({ commands: ['build'], events });
  for (const cached of [true, undefined, undefined]) telemetry.run('build', () => telemetry.record({ cached }));
  const { counts } = (await on(7))[0].properties;
  expect([counts, telemetry.status().lost]).toMatchObject([
    { command_executed: { total: 2, fields: { command: { build: 8 } } }, 'command_executed:true': { total: 1 } },
    0,
  ]);
});

it.each([
  ['in 1970', -MONDAY / DAY, [['2027-01-04', 4]]],
  ['a month early', -30, [['2027-01-04', 4]]],
  [
    'years ahead',
    3000,
    [
      ['2027-01-04', 2],
      ['2027-01-11', 2],
    ],
  ],
])('keeps counts in their period after one run with the clock %s', async (_, wrongDay, expected) => {
  const { telemetry, on } = host();
  const sent = [];
  for (const day of [0, 1, wrongDay, 2]) {
    sent.push(...(await on(day)));
    telemetry.capture('built');
  }
  sent.push(...(await on(7)), ...(await on(14)));
  expect(sent.map(({ timestamp, properties }) => [timestamp.slice(0, 10), properties.counts.built.total])).toEqual(
    expected,
  );
});

it('starts weeks on Mondays in UTC', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 4e12 }), (time) => {
      const [start, end] = periodAt(time, 'week');
      expect([new Date(start).getUTCDay(), start % DAY === 0, start <= time && time < end]).toEqual([1, true, true]);
    }),
  );
});

describe('over many installs', () => {
  const DRAWS = 40_000;
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

  it.each([1, 3, 5, 8, 100, 1023, 70_000])('rounding gives the neighbours of %i, and their mean is it', (count) => {
    const random = chance(count).random;
    const rounded = Array.from({ length: DRAWS }, () => roundAtRandom(count, random));
    const [lower, upper] = [Math.floor, Math.ceil].map((round) => 2 ** round(Math.log2(count)));
    expect(new Set(rounded)).toEqual(new Set([lower, upper]));
    expect(Math.abs(mean(rounded) - count)).toBeLessThanOrEqual(
      4 * Math.sqrt(((count - lower) * (upper - count)) / DRAWS),
    );
  });

  it.each([0.5, 1, 3])('epsilon %d flips at the stated rate, both ways, so the estimate is unbiased', (epsilon) => {
    const random = chance(epsilon * 10).random;
    const rate = 1 / (1 + Math.exp(epsilon));
    const reported = (count) => mean(Array.from({ length: DRAWS }, () => randomisedResponse(count, epsilon, random)));
    const margin = 4 * Math.sqrt((rate * (1 - rate)) / DRAWS);
    const [unused, used] = [reported(0), reported(37)];
    expect(Math.max(Math.abs(unused - rate), Math.abs(1 - used - rate))).toBeLessThan(margin);
    expect(Math.abs((0.3 * used + 0.7 * unused - rate) / (1 - 2 * rate) - 0.3)).toBeLessThan(margin / (1 - 2 * rate));
  });

  it('a real summary flips every declared cell, used or not', async () => {
    const members = Array.from({ length: 2000 }, (_, n) => `m${n}`);
    const { telemetry, on } = host({
      anonymous: { epsilon: 1 },
      events: { e: { purpose: 'x', fields: { m: field.oneOf(members) } } },
    });
    for (const m of [...members.slice(0, 1000), 'm0']) telemetry.capture('e', { m });
    const [{ properties }] = await on(7);
    const share = (some) => mean(some.map((member) => properties.counts.e.fields.m[member] ?? 0));
    // The source is secure and so cannot be seeded. The margin is seven standard deviations.
    expect(Math.abs(share(members.slice(0, 1000)) - 0.731)).toBeLessThan(0.1);
    expect(Math.abs(share(members.slice(1000)) - 0.269)).toBeLessThan(0.1);
    expect(properties.epsilon).toBe(1);
  });
});

describe('createTelemetry', () => {
  const create = (options) => () => createTelemetry({ name: 'acme', version: '1.0.0', anonymous: {}, ...options });
  const having = (x, more = {}) => ({ events: { e: { purpose: 'x', fields: { x }, ...more } } });
  const many = (count) => Array.from({ length: count }, (_, n) => `member_${n}`);

  it.each([
    ...[field.text(), field.hashed(), field.stack({ root: '/a' }), field.listOf(field.text())].map((x) => [
      having(x),
      'event "e", field "x"',
    ]),
    [{ commands: [], events: { command_executed: { fields: { x: field.text() } } } }, 'field "x"'],
    [{ ...having(field.version()), anonymous: { epsilon: 1 } }, 'cannot count under epsilon'],
    [having(field.version(), { by: 'x' }), 'event "e": by'],
    [having(field.boolean(), { by: 'y' }), 'event "e": by'],
    [having(field.listOf(field.boolean()), { by: 'x' }), 'event "e": by'],
    [{ events: { ...having(field.boolean(), { by: 'x' }).events, 'e:true': { purpose: 'x' } } }, 'another event'],
    [{ events: { usage_summary: { purpose: 'x' } } }, 'is built in'],
    [{ events: { release_first_run: { purpose: 'x' } } }, 'is built in'],
    [{ ...having(field.oneOf(many(6000))), anonymous: { epsilon: 1 } }, /64 KiB.*event "e"/],
    [{ commands: many(500), anonymous: { epsilon: 1 } }, /64 KiB.*Leave out epsilon/],
    [{ anonymous: { every: 'month' } }, 'anonymous: every'],
    [{ anonymous: { epsilon: 0 } }, 'anonymous: epsilon'],
    [{ anonymous: 'week' }, 'anonymous must be'],
  ])('refuses case %#', (options, message) => expect(create(options)).toThrow(message));

  it('takes a large tool with noise, whose runs then give up details', () => {
    expect(create({ commands: many(50), flags: many(200), anonymous: { epsilon: 1 } })).not.toThrow();
  });

  it('takes no declaration whose fullest summary the scanner would refuse', async () => {
    const accepts = (count) => {
      try {
        return create({ ...having(field.oneOf(many(count))), anonymous: { epsilon: 30 } })();
      } catch {}
    };
    let count = 4400;
    while (!accepts(count)) count -= 10;
    expect(count).toBeLessThan(4400);
    const { telemetry, on } = host({ ...having(field.oneOf(many(count))), anonymous: { epsilon: 30 } });
    for (const x of many(count)) telemetry.capture('e', { x });
    expect(JSON.stringify(await on(7)).length).toBeGreaterThan(63_000);
  });
});
