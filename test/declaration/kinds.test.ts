import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maxOf } from '../../src/declaration/kinds/list-of.js';
import { field } from '../../src/index.js';
import { toMinute } from '../../src/platform/time.js';
import { createTestTelemetry } from '../../src/testing/index.js';

const hostWith = (fields, more = {}, test = {}) =>
  createTestTelemetry(
    {
      name: 'acme',
      version: '1.4.0+sha.1',
      events: { e: { purpose: 'Test', fields, ...more.event } },
      ...more.options,
    },
    test,
  );

function send(kind, value) {
  const telemetry = hostWith({ x: kind });
  const { outcome } = telemetry.capture('e', { x: value });
  return outcome === 'queued' ? telemetry.sent[0].properties.x : outcome;
}

const coded = (code) => Object.assign(new Error('open /home/kim/x'), { code });
class ConfigError extends Error {}

it.each([
  [
    field.oneOf(['web']),
    [
      ['web', 'web'],
      ['/home/kim', 'other'],
      [1, 'invalid'],
      [null, undefined],
      [undefined, undefined],
    ],
  ],
  [
    field.boolean(),
    [
      [false, false],
      ['true', 'invalid'],
    ],
  ],
  [
    field.count(),
    [
      [0, '0'],
      [1, '1_100'],
      [100, '1_100'],
      [101, '100_1k'],
      [1e4, '1k_10k'],
      [1e5, '10k_100k'],
      [100_001, '100k_plus'],
      [-1, 'invalid'],
      [Number.NaN, 'invalid'],
    ],
  ],
  [
    field.count({ edges: [5, 2500, 1e6] }),
    [
      [5, '1_5'],
      [6, '5_2500'],
      [1e6, '2500_1m'],
      [2e6, '1m_plus'],
    ],
  ],
  [
    field.duration(),
    [
      [1840, 1800],
      [0, 0],
      [7.26, 7.3],
      [995, 1000],
      [Infinity, 'invalid'],
      [-1, 'invalid'],
    ],
  ],
  [
    field.integer({ min: -2, max: 9 }),
    [
      [4, 4],
      [99, 9],
      [-5, -2],
      [1.5, 'invalid'],
      [2n, 'invalid'],
    ],
  ],
  [
    field.version(),
    [
      ['v1.2.3-rc.1+kim', '1.2.3-rc.1'],
      ['1.0.0-build.corp.northwind.com', '1.0.0'],
      ['1.0.0-rc.2.northwind', '1.0.0'],
      ['1.0.0-northwind.2', '1.0.0'],
      ['1.0.0-rc.10.20.30.40', '1.0.0'],
      ['1.0.0-canary.4915112345678', '1.0.0'],
      ['1.0.0-dev.4f2a9c1', '1.0.0'],
      [`1.0.0-${'long.'.repeat(20)}tag`, '1.0.0'],
      ['1.0.0-beta', '1.0.0-beta'],
      ['1.0.0-RC2', '1.0.0-RC2'],
      ['5.4.0-dev.20260131', '5.4.0-dev.20260131'],
      ['1.2', 'other'],
      ['01.2.3', 'other'],
      [3, 'invalid'],
    ],
  ],
  [
    field.errorCode(['CONFIG_INVALID', 'ConfigError']),
    [
      [coded('ENOENT'), 'ENOENT'],
      [coded('ERR_MODULE_NOT_FOUND'), 'ERR_MODULE_NOT_FOUND'],
      [coded('CONFIG_INVALID'), 'CONFIG_INVALID'],
      [coded('ERR_KIM_NOT_FOUND'), 'other'],
      [coded('EKIM'), 'other'],
      [new TypeError('kim'), 'TypeError'],
      [new ConfigError('kim'), 'ConfigError'],
      [new (class KimError extends Error {})(), 'other'],
      [new DOMException('kim', 'AbortError'), 'AbortError'],
      ['open /home/kim/x failed', 'other'],
    ],
  ],
  [
    field.listOf(field.oneOf(['a', 'b'])),
    [
      [
        ['b', 'z', 'a', 'b'],
        ['a', 'b', 'other'],
      ],
      [['a', 1], 'invalid'],
      ['a', 'invalid'],
      [new Array(1), 'invalid'],
    ],
  ],
  [
    field.listOf(field.integer({ min: 0, max: 99 }), { max: 2 }),
    [
      [
        [10, 9, 30],
        [9, 10],
      ],
    ],
  ],
  [field.listOf(field.boolean(), { ordered: true }), [[Array(20).fill(true), Array(16).fill(true)]]],
  [
    field.text(),
    [
      ['x'.repeat(300), 'x'.repeat(256)],
      [new Error('x'), 'invalid'],
    ],
  ],
  [
    field.text({ maxLength: 3 }),
    [
      ['ab😀', 'ab'],
      ['fine, but kim@example.com', 'rejected'],
    ],
  ],
])('%j sends what it promises', (kind, pairs) => {
  expect(pairs.map(([value]) => send(kind, value))).toEqual(pairs.map(([, sent]) => sent));
});

describe('an event', () => {
  it('carries the context, a v4 uuid and a floored time, and no undeclared field', () => {
    const telemetry = hostWith(
      { constructor: field.boolean() },
      {},
      { clock: () => Date.parse('2026-01-02T03:04:59.999Z') },
    );
    telemetry.capture('e', { extra: '/home/kim' });
    const v4 = expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    expect(telemetry.sent).toMatchObject([
      {
        event: 'e',
        uuid: v4,
        distinct_id: v4,
        timestamp: '2026-01-02T03:04:00.000Z',
        properties: { app_version: '1.4.0' },
      },
    ]);
    expect(Object.keys(telemetry.sent[0].properties).join(' ')).toBe(
      'app_version os arch runtime runtime_major schema_version sample_rate env_kind env_markers',
    );
  });

  it('is sampled before its values are computed, and says at what rate', () => {
    const draws = [0.24, 0.25];
    const telemetry = hostWith({}, { event: { sample: 0.25 } }, { sampling: () => draws.shift() });
    let calls = 0;
    const capture = () => telemetry.capture('e', () => ({ n: calls++ })).outcome;
    expect([capture(), capture(), calls, telemetry.sent[0].properties.sample_rate]).toEqual([
      'queued',
      'sampled_out',
      1,
      0.25,
    ]);
  });

  it('is invalid, and never a throw, whatever the host passes', () => {
    const drops = [];
    const onDrop = (drop) => {
      drops.push(drop);
      telemetry.capture('again');
      throw new Error('from onDrop');
    };
    const telemetry = hostWith({ x: field.boolean() }, { options: { onDrop } });
    const fail = () => {
      throw new Error('/home/kim');
    };
    const calls = [
      ['typo'],
      ['/home/kim'],
      [Symbol('x')],
      ['first_run'],
      ['e', 'kim'],
      ['e', []],
      ['e', fail],
      ['e', async () => fail()],
      ['e', new Proxy({}, { get: fail })],
      ['e', { x: 'kim' }],
    ];
    expect(calls.map(([name, values]) => telemetry.capture(name, values).outcome)).toEqual(calls.map(() => 'invalid'));
    expect(drops.map(({ event }) => event).slice(0, 4)).toEqual(['typo', '(undeclared)', '(undeclared)', 'first_run']);
    expect(JSON.stringify([drops, telemetry.dropped])).not.toContain('kim');
    expect(drops.at(-1).field).toBe('x');
  });

  it('is scanned again after the cut, and against the values that the host blocks', () => {
    const telemetry = hostWith(
      { x: field.text({ maxLength: 3 }), y: field.text() },
      { options: { blockedValues: ['Northwind'] } },
      { machine: { username: 'ann' } },
    );
    expect(telemetry.capture('e', { x: 'annotation' }).violation).toMatchObject({
      pattern: 'username',
      path: 'properties.x',
    });
    expect(telemetry.capture('e', { y: 'for NORTHWIND' }).violation).toMatchObject({ pattern: 'blockedValues' });
    expect(telemetry.status().rejected).toBe(2);
  });
});

it('floors any moment to its minute in UTC', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: Date.UTC(9999, 0) }), (time) => {
      expect(toMinute(time)).toBe(`${new Date(time).toISOString().slice(0, 16)}:00.000Z`);
    }),
  );
});

it.each([field.boolean(), field.errorCode(), field.text(), field.version(), field.listOf(field.count())])(
  'takes null for a field that was left out: %j',
  (kind) => {
    const telemetry = hostWith({ x: kind, kept: field.boolean() });
    expect(telemetry.capture('e', { x: null, kept: true }).outcome).toBe('queued');
    expect(telemetry.sent[0].properties).toMatchObject({ kept: true });
    expect(telemetry.sent[0].properties).not.toHaveProperty('x');
  },
);

describe('the length of a list', () => {
  const members = Array.from({ length: 40 }, (_, n) => `rule_${n}`);

  it.each([
    [field.listOf(field.oneOf(members)), 41],
    [field.listOf(field.oneOf(members), { ordered: true }), 41],
    [field.listOf(field.oneOf(members), { max: 5 }), 5],
    [field.listOf(field.oneOf(['rule_1']), { max: 5 }), 2],
    [field.listOf(field.oneOf(['rule_1']), { ordered: true }), 16],
    [field.listOf(field.errorCode(members)), 16],
  ])('is what maxOf says (%#)', (kind, length) => {
    expect([maxOf(kind), send(kind, [...members, 'unlisted']).length]).toEqual([length, length]);
  });
});
