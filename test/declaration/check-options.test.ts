import { expect, it } from 'vitest';
import { createTelemetry, field, otlp, posthog } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';

const create = (options) => () => createTelemetry({ name: 'acme', version: '1.0.0', ...options });

it.each([
  [{ flagValues: ['vue'] }, 'flagValues must be an object of lists'],
  [{ flagValues: { template: 'vue' } }, 'flagValues: "template"'],
  [{ flagValues: { template: [] } }, 'at least one value'],
  [{ flagValues: { 'a=b': ['c'] } }, 'name of a flag'],
  [{ flagValues: { template: ['vue'] }, commands: undefined }, 'needs commands'],
  [{ failures: { flag: true } }, 'failures'],
  [{ failures: { flags: 'yes' } }, 'failures: flags'],
  [{ failures: { stack: true } }, 'failures: stack'],
  [{ failures: { stack: {} } }, 'root'],
  [{ failures: { stack: { root: '/a' } }, anonymous: { epsilon: 1 } }, 'cannot go with epsilon'],
])('names what is wrong with %j', (options, message) => {
  expect(create({ commands: ['new'], ...options })).toThrow(message);
});

it.each([
  field.oneOf([]),
  field.oneOf([1]),
  field.oneOf('web'),
  field.count({ edges: [10, 5] }),
  field.integer({ min: 2, max: 1 }),
  field.integer(),
  field.listOf(field.listOf(field.boolean())),
  field.listOf('text'),
  field.text({ maxLength: 0 }),
  field.text({ max: 5 }),
  field.text({ allow: ['email'] }),
  field.stack({}),
  field.listOf(field.stack({ root: '/a' })),
  field.boolean,
  { kind: 'context', example: '' },
  null,
])('a wrong field names its event and itself: %j', (wrong) => {
  expect(create({ events: { built: { purpose: 'x', fields: { size: wrong } } } })).toThrow(
    /event "built", field "size"/,
  );
});

it.each([
  [{ events: { built: {} } }, 'event "built" needs a purpose'],
  [{ events: { built: { purpose: 'x', sample: 2 } } }, 'sample'],
  [{ events: { built: { purpose: 'x', feilds: {} } } }, 'has no "feilds"'],
  [{ events: { $identify: { purpose: 'x' } } }, 'needs a name'],
  [{ events: { first_run: { purpose: 'x' } } }, 'is built in'],
  [{ events: { built: { purpose: 'x', fields: { os: field.boolean() } } } }, 'field "os" is built in'],
  [
    { commands: [], events: { command_executed: { fields: { outcome: field.boolean() } } } },
    'field "outcome" is built in',
  ],
  [{ counters: { a_b: ['c'], a: ['b_c'] } }, 'repeats the field "a_b_c"'],
  [{ name: '../acme' }, 'name'],
  [{ version: undefined }, 'version must be a string such as "1.4.0", but is undefined'],
  [{ version: 1.4 }, 'but is 1.4'],
  [{ version: '^1.4.0' }, "but is '^1.4.0'"],
  [{ anonymous: 'yes' }, 'anonymous'],
  [{ identiy: 'none' }, 'has no "identiy"'],
  [{ identity: { rotateDays: 0 } }, 'identity'],
  [{ sendEveryMinutes: -1 }, 'sendEveryMinutes'],
  [{ retentionDays: 0 }, 'retentionDays'],
  [{ collectedBy: 'Acme' }, 'collectedBy'],
  [{ collectedBy: { name: 'Acme' } }, 'collectedBy: contact'],
  [{ delivery: 'sync' }, 'delivery'],
  [{ commands: 'build' }, 'commands'],
  [{ destination: posthog({ key: 'k' }) }, 'host'],
  [{ destination: posthog({ key: undefined, host: 'http://example.com' }) }, 'loopback only'],
  [{ destination: posthog({ key: 'k', host: 'http://127.0.0.1.example.com' }) }, 'loopback only'],
  [{ destination: otlp({ url: 'https://127.0.0.1', headers: { a: 'x\r\ny' } }) }, 'headers'],
  [{ destination: { send() {} } }, 'needs a name'],
])('%j throws', (options, message) => expect(create(options)).toThrow(message));

it('takes true and false for anonymous', () => {
  const shown = (anonymous) => createTestTelemetry({ name: 'acme', version: '1.0.0', anonymous }).preview().events[0];
  expect([true, {}, false].map((anonymous) => shown(anonymous).event)).toEqual([
    'usage_summary',
    'usage_summary',
    'first_run',
  ]);
});
