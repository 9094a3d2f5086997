// The receiver keeps all that a host sends, and nothing that none could have sent.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toWire } from '../../src/destinations/destination.js';
import { settingsOf } from '../../src/engine/settings.js';
import { field, otlp } from '../../src/index.js';
import { createAdmission, nothingAdmitted } from '../../src/receiver/admit/batch.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { eventOf } from '../support/serving.mjs';

const CLOSED = {
  target: field.oneOf(['web', 'node']),
  cached: field.boolean(),
  files: field.count(),
  took: field.duration(),
  n: field.integer({ min: -5, max: 5000 }),
  error: field.errorCode(['MINE']),
  tags: field.listOf(field.oneOf(['a', 'b'])),
};
const OPEN = {
  note: field.text({ maxLength: 40 }),
  project: field.hashed(),
  plugin: field.version(),
  stack: field.stack({ root: import.meta.dirname }),
};
const COMMON = {
  name: 'acme',
  version: '1.4.0',
  commands: ['build'],
  destination: otlp({ url: 'http://127.0.0.1:4318' }),
};
const SINGLE = { ...COMMON, events: { built: { purpose: 'x', fields: { ...CLOSED, ...OPEN } } } };
const ANONYMOUS = { ...COMMON, anonymous: {}, events: { built: { purpose: 'x', by: 'target', fields: CLOSED } } };
const NOISY = { ...ANONYMOUS, anonymous: { epsilon: 1, every: 'day', context: ['arch', 'runtime', 'patch'] } };

function admission(...declarations) {
  const { eventsIn, admit } = createAdmission(declarations.map(settingsOf));
  return (items, protocol = 'posthog') => {
    const moment = { now: Date.now(), firstDay: 0 };
    const admitted = nothingAdmitted();
    for (const event of eventsIn({ protocol, items: JSON.parse(JSON.stringify(items)) }))
      admit(event, moment, admitted);
    return { ...admitted, kept: JSON.parse(JSON.stringify([...admitted.events.values()])) };
  };
}
const summaryOf = (counts, more = {}) => eventOf('usage_summary', { period: 'week', counts, ...more });
const asOtlp = (events) => events.map((event) => toWire(settingsOf(SINGLE).destination, event));

it.each([SINGLE, ANONYMOUS, NOISY])(
  'keeps unchanged all that a host makes, by either protocol (%#)',
  async (options) => {
    const values = fc.record(
      {
        target: fc.constantFrom('web', 'odd'),
        cached: fc.boolean(),
        files: fc.nat(),
        took: fc.double({ min: 0, max: 1e9, noNaN: true }),
        n: fc.integer(),
        error: fc.constantFrom('MINE', 'EXDEV', new TypeError('x'), 7),
        tags: fc.array(fc.constantFrom('a', 'b', 'c')),
        note: fc.string({ unit: 'binary', maxLength: 60 }),
        project: fc.string(),
        plugin: fc.constantFrom('1.2.3-rc.1', 'odd'),
        stack: fc.constant(new Error('x')),
      },
      { requiredKeys: [] },
    );
    const admit = admission(options);
    await fc.assert(
      fc.asyncProperty(fc.array(values, { minLength: 1 }), async (captures) => {
        let now = Date.now() - 9 * 86_400_000;
        const telemetry = createTestTelemetry(options, { clock: () => now });
        for (const each of captures) telemetry.run('build', () => telemetry.capture('built', each));
        now = Date.now();
        await telemetry.flush();
        expect(telemetry.sent.length).toBeGreaterThan(0);
        for (const { kept, counts } of [admit(telemetry.sent), admit(asOtlp(telemetry.sent), 'otlp')]) {
          expect(kept).toEqual(telemetry.sent);
          expect(counts).toMatchObject({ removedFields: 0, changedValues: 0 });
        }
      }),
      { numRuns: 40 },
    );
  },
);

describe('an event', () => {
  it('loses unknown fields, has unknown members as other, and each is counted', () => {
    const given = {
      target: 'edge',
      who: 'kim',
      cached: 'yes',
      took: 1837,
      tags: ['b', 'z', 'a'],
      os: 'kimsos',
      sample_rate: 1e-9,
      files: 212,
    };
    const { kept, counts } = admission(SINGLE)([eventOf('built', given), eventOf('unknown'), summaryOf({})]);
    expect(kept.map(({ properties }) => properties)).toEqual([
      { target: 'other', took: 1800, tags: ['a', 'b', 'other'], os: 'other', sample_rate: 1 },
    ]);
    expect(counts).toMatchObject({ kept: 1, unknownEvents: 2, removedFields: 3, changedValues: 5 });
  });

  it.each([{ note: 'see /home/kim/a' }, { note: 'db.corp.northwind.com' }, { stack: ['kim@example.com/a.js:1'] }])(
    'is dropped for the leak in %j',
    (given) => {
      expect(admission(SINGLE)([eventOf('built', given)])).toMatchObject({ kept: [], counts: { rejectedEvents: 1 } });
    },
  );

  it('loses only a leaking field that may be omitted, and only the unusual tag of a version', () => {
    const fields = { ...CLOSED, ...OPEN, note: field.text({ onLeak: 'omit' }) };
    const given = { note: 'see /home/kim/a', plugin: '1.0.0-northwind', target: 'web' };
    const { kept, counts } = admission({ ...COMMON, events: { built: { purpose: 'x', fields } } })([
      eventOf('built', given),
    ]);
    expect(kept.map(({ properties }) => properties)).toEqual([{ plugin: '1.0.0', target: 'web' }]);
    expect(counts).toMatchObject({ rejectedEvents: 0, removedFields: 1, changedValues: 1 });
  });

  it.each([
    { distinct_id: 'kim' },
    { uuid: 'kim' },
    { timestamp: 'kim' },
    { timestamp: '1999-01-01' },
    { properties: [] },
  ])('is dropped for %j', (given) => {
    expect(admission(SINGLE)([{ ...eventOf('built'), ...given }])).toMatchObject({
      kept: [],
      counts: { malformedEvents: 1 },
    });
  });

  it.each([
    ['2.0.1', '2.0.1'],
    ['2.0.1-rc.2', '2.0.1-rc.2'],
    ['2.0.1-kim.northwind', '2.0.1-other'],
    ['2026.12.24.1', '2026.12.24.1'],
    ['192.0.2.7', 'other'],
    ['kim', 'other'],
  ])('has the version %s as %s, and its time to the minute', (app_version, expected) => {
    const [kept] = admission(SINGLE)([
      eventOf('built', { app_version }, { timestamp: '2026-01-05T09:30:17.123Z' }),
    ]).kept;
    expect([kept.properties.app_version, kept.timestamp]).toEqual([expected, '2026-01-05T09:30:00.000Z']);
  });

  it('passes if an earlier release could have sent it, and not if all are anonymous', () => {
    const earlier = {
      ...COMMON,
      events: { built: { purpose: 'x', sample: 0.1, fields: { target: field.oneOf(['edge']), old: field.boolean() } } },
    };
    const event = eventOf('built', { target: 'edge', old: true, sample_rate: 0.1 });
    expect(admission(SINGLE, earlier)([event]).kept).toEqual([event]);
    expect(admission(ANONYMOUS, earlier)([event]).kept).toEqual([event]);
    expect(admission(ANONYMOUS)([event, eventOf('command_executed')]).kept).toEqual([]);
  });

  it('of another tool is dropped, and a trace is kept only where it is declared', () => {
    const event = { ...eventOf('built'), trace: { trace_id: 'ab'.repeat(16), span_id: 'cd'.repeat(8), flags: 1 } };
    const joining = { ...SINGLE, destination: otlp({ url: 'http://127.0.0.1:4318', joinTrace: true }) };
    expect(admission(joining)(asOtlp([event]), 'otlp').kept).toEqual([event]);
    expect(admission(SINGLE)(asOtlp([event]), 'otlp').kept).toEqual([{ ...event, trace: undefined }]);
    expect(admission({ ...SINGLE, name: 'other' })(asOtlp([event]), 'otlp').kept).toEqual([]);
  });
});

describe('a summary', () => {
  const counts = {
    'built:web': { total: 1, fields: { tags: { a: 1, z: 1 }, cached: { maybe: 1 }, who: { kim: 1 } } },
    'built:edge': { total: 1 },
    unknown: { total: 1 },
    'command_executed:build': { total: -4 },
  };

  it('keeps only declared cells and context', () => {
    const [{ properties, timestamp }] = admission(ANONYMOUS)([
      summaryOf(counts, { app_version: '1.4.7', arch: 'x64', env_kind: 'ci' }),
    ]).kept;
    expect(properties).toEqual({
      period: 'week',
      app_version: '1.4.7',
      counts: {
        'built:web': { total: 1, fields: { tags: { a: 1, other: 1 } } },
        'built:other': { total: 1, fields: {} },
        'command_executed:build': { fields: {} },
      },
    });
    expect(timestamp).toContain('T00:00:00');
  });

  const told = { app_version: '1.4.7', runtime: 'node', runtime_major: 22, details: 0.25 };
  it.each([
    [{}, { ...told, another_release: true }, { ...told, another_release: true }],
    [{}, { details: 0.001, another_release: false, newcomer: true }, {}],
    [{}, { app_version: '1.5-pre' }, { app_version: '1.5-pre' }],
    [{ context: ['arch'] }, { ...told, arch: 'x64' }, { ...told, arch: 'x64', app_version: '1.4' }],
    [{ epsilon: 1 }, { ...told, another_release: true, epsilon: 1 }, { app_version: '1.4', epsilon: 1 }],
  ])('under %j has %j as %j', (anonymous, given, expected) => {
    const [{ properties }] = admission({ ...ANONYMOUS, anonymous })([summaryOf({}, given)]).kept;
    expect(properties).toEqual({ period: 'week', counts: {}, ...expected });
  });

  it('of an earlier askfirst loses the number of arguments, which is not told as a removed field', () => {
    const fields = { arg_count: { 1: 3 }, task_count: { 0: 3 } };
    expect(admission(ANONYMOUS)([summaryOf({ 'command_executed:build': { total: 3, fields } })])).toEqual(
      expect.objectContaining({
        kept: [
          expect.objectContaining({
            properties: { period: 'week', counts: { 'command_executed:build': { total: 3, fields: {} } } },
          }),
        ],
        counts: expect.objectContaining({ removedFields: 0 }),
      }),
    );
  });

  it('keeps the four commonest versions of a field, over all entries of the event', () => {
    const events = { built: { purpose: 'x', by: 'target', fields: { ...CLOSED, plugin: field.version() } } };
    const given = {
      'built:web': { fields: { plugin: { 5.1: 4, 5.2: 8, 5.3: 8, '5.9.1': 40, kim: 4 } } },
      'built:node': { fields: { plugin: { 5.1: 8, 5.4: 8, 5.5: 4, other: 4 } } },
    };
    expect(admission({ ...ANONYMOUS, events })([summaryOf(given)]).kept[0].properties.counts).toEqual({
      'built:web': { fields: { plugin: { 5.1: 4, 5.2: 8, 5.3: 8, other: 44 } } },
      'built:node': { fields: { plugin: { 5.1: 8, 5.4: 8, other: 8 } } },
    });
  });

  it('with noise needs a declared epsilon, and adds no unknown bit to other', () => {
    const all = [{ epsilon: 1 }, { epsilon: 2 }, {}].map((more) => summaryOf(counts, more));
    const { kept } = admission(NOISY)(all);
    expect(kept).toHaveLength(1);
    expect(JSON.stringify(kept)).not.toContain('other');
    expect(admission(ANONYMOUS)([summaryOf({}, { period: 'day' })]).kept).toEqual([]);
  });
});

describe('a first run', () => {
  const properties = {
    app_version: '1.4.7',
    newcomer: false,
    details: 0.25,
    counts: { 'built:web': { total: 1, fields: {} } },
  };
  const dayOf = (daysAgo) => `${new Date(Date.now() - daysAgo * 86_400_000).toISOString().slice(0, 10)}T00:00:00.000Z`;
  const firstRun = (timestamp, more) => eventOf('release_first_run', { ...properties, ...more }, { timestamp });

  it.each([0, 1, 9])('of %i days ago is a record of today, and is stored under its own day', (daysAgo) => {
    const event = firstRun(dayOf(daysAgo));
    const wire = asOtlp([event]);
    expect(wire[0].scopeLogs[0].logRecords[0].timeUnixNano).toBe(`${Date.parse(dayOf(0))}000000`);
    expect(admission(ANONYMOUS)(wire, 'otlp')).toMatchObject({ kept: [event], counts: { removedFields: 0 } });
  });

  it('loses its time of day, a trace, and what only a summary has', () => {
    const event = firstRun('2026-01-05T09:30:00.000Z', { period: 'week', install_age: 'older', another_release: true });
    const trace = { trace_id: 'ab'.repeat(16), span_id: 'cd'.repeat(8), flags: 1 };
    const joining = { ...SINGLE, destination: otlp({ url: 'http://127.0.0.1:4318', joinTrace: true }) };
    expect(admission(ANONYMOUS, joining)(asOtlp([{ ...event, trace }]), 'otlp').kept).toEqual([
      { ...event, timestamp: '2026-01-05T00:00:00.000Z', properties },
    ]);
  });

  it.each([
    [SINGLE, {}],
    [NOISY, {}],
    [NOISY, { epsilon: 1 }],
    [ANONYMOUS, { epsilon: 1 }],
    [ANONYMOUS, { counts: 1 }],
  ])('is dropped where no release could have sent it (%#)', (options, more) => {
    expect(admission(options)([firstRun(dayOf(0), more)])).toMatchObject({ kept: [], counts: { unknownEvents: 1 } });
  });
});

it('never throws, keeps no marked string wherever that is put, and admits its own lines unchanged', () => {
  const MARKS = ['kim@example.com', '/home/kim/x.js:1', '1.0.0-kim@example.com', 'built:kim@example.com'];
  const anything = fc.oneof(
    fc.constantFrom(...MARKS, '__proto__', 'constructor', 1e308, -1, null),
    fc.jsonValue({ maxDepth: 2 }),
    fc.array(fc.constantFrom(...MARKS)),
  );
  const telemetry = createTestTelemetry(SINGLE);
  telemetry.run('build', () =>
    telemetry.capture('built', {
      target: 'web',
      tags: ['a'],
      note: 'x',
      project: 'x',
      plugin: '1.0.0',
      stack: new Error('x'),
    }),
  );
  const summary = summaryOf(
    { 'built:web': { total: 2, fields: { tags: { a: 2 } } } },
    { os: 'linux', install_age: 'older', app_version: '1.4' },
  );
  const firstRun = eventOf('release_first_run', { newcomer: true, details: 0.25, counts: summary.properties.counts });
  const events = [...telemetry.sent, summary, firstRun];
  const placesIn = (value) =>
    value && typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
      : [];
  const admit = admission(SINGLE, ANONYMOUS);
  let keptAny = 0;
  fc.assert(
    fc.property(
      fc.boolean(),
      fc.array(fc.tuple(fc.nat(), anything, fc.boolean()), { minLength: 1, maxLength: 8 }),
      (isOtlp, changes) => {
        const items = structuredClone(isOtlp ? asOtlp(events) : events);
        const places = placesIn(items);
        for (const [at, value, isKey] of changes) {
          const [parent, key] = places[at % places.length];
          if (isKey && typeof value === 'string' && !Array.isArray(parent))
            Object.defineProperty(parent, value, {
              value: parent[key],
              enumerable: true,
              configurable: true,
              writable: true,
            });
          else parent[key] = value;
        }
        const { kept } = admit(items, isOtlp ? 'otlp' : 'posthog');
        keptAny += kept.length;
        expect(JSON.stringify(kept)).not.toContain('kim');
        expect(admit(kept).kept).toEqual(kept);
      },
    ),
    { numRuns: 5000 },
  );
  expect(keptAny).toBeGreaterThan(5000);
});

it('takes no count above 1 from a noisy summary, and none above the largest from any', () => {
  const counts = { 'built:web': { total: 2, fields: { cached: { true: 1, false: 2 ** 23 + 1 } } } };
  const keptOf = (options, more) => admission(options)([summaryOf(counts, more)]).kept[0].properties.counts;
  expect(keptOf(NOISY, { epsilon: 1 })).toEqual({ 'built:web': { fields: { cached: { true: 1 } } } });
  expect(keptOf(ANONYMOUS)).toEqual({ 'built:web': { total: 2, fields: { cached: { true: 1 } } } });
});
