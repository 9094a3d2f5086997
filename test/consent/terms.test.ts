import fc from 'fast-check';
import { expect, it } from 'vitest';
import { permitFor } from '../../src/consent/coverage.js';
import { termsOf } from '../../src/consent/declared-terms.js';
import { addTerms, covers } from '../../src/consent/terms.js';
import { settingsOf } from '../../src/engine/settings.js';
import { buildProperties } from '../../src/events/properties.js';
import { field } from '../../src/index.js';

const settings = (options) => settingsOf({ name: 'acme', version: '1.0.0', ...options });
const terms = (options) => termsOf(settings(options));
const saysNoMore = (a, b) => covers(terms(b), terms(a));
const withField = (x, more = {}) => ({ events: { e: { purpose: 'Time builds', fields: { x }, ...more } } });
const collector = (name, contact = 'example.com') => ({ collectedBy: { name, contact } });
const FLAG = field.boolean();

it.each([
  ['a higher maximum', withField(field.integer({ min: 0, max: 9 })), withField(field.integer({ min: 0, max: 10 }))],
  ['a lower minimum', withField(field.integer({ min: 0, max: 9 })), withField(field.integer({ min: -1, max: 9 }))],
  ['longer text', withField(field.text({ maxLength: 8 })), withField(field.text())],
  ['a lifted rule', withField(field.text()), withField(field.text({ allow: ['hostname'] }))],
  ['a longer list', withField(field.listOf(FLAG, { max: 2 })), withField(field.listOf(FLAG))],
  ['a list in order', withField(field.listOf(FLAG)), withField(field.listOf(FLAG, { ordered: true }))],
  ['wider items', withField(field.listOf(field.text({ maxLength: 8 }))), withField(field.listOf(field.text()))],
  ['finer buckets', withField(field.count({ edges: [100] })), withField(field.count())],
  ['more frames', withField(field.stack({ root: '/a', max: 2 })), withField(field.stack({ root: '/b' }))],
  ['a longer life of the ID', { identity: { rotateDays: 30 } }, {}],
  ['an ID', { identity: 'none' }, {}],
  ['longer retention', { retentionDays: 30 }, { retentionDays: 31 }],
  ['retention no longer stated', { retentionDays: 30 }, {}],
  ['a larger epsilon', { anonymous: { epsilon: 1 } }, { anonymous: { epsilon: 2 } }],
  ['no epsilon', { anonymous: { epsilon: 1 } }, { anonymous: {} }],
  ['daily summaries', { anonymous: {} }, { anonymous: { every: 'day' } }],
  ['a combination', { anonymous: {}, ...withField(FLAG) }, { anonymous: {}, ...withField(FLAG, { by: 'x' }) }],
  [
    'events',
    { anonymous: { epsilon: 1 }, commands: [], ...withField(FLAG, { by: 'x' }) },
    { commands: [], ...withField(FLAG) },
  ],
])('takes %s for more, and the way back for less', (_, less, more) => {
  expect([saysNoMore(more, less), saysNoMore(less, more)]).toEqual([false, true]);
});

it.each([
  [withField(FLAG), withField(FLAG, { purpose: 'Sell ads' }), false],
  [collector('Acme'), collector('Northwind'), false],
  [withField(field.count({ edges: [10] })), withField(field.count({ edges: [20] })), false],
  [withField(FLAG), withField(FLAG, { purpose: ' time  BUILDS. ', sample: 0.5 }), true],
  [collector('Acme, Inc.'), collector('ACME Inc', 'example.org'), true],
  [withField(field.oneOf(['a'])), withField(field.oneOf(['a', 'b'], { description: 'Which' })), true],
  [
    { commands: ['a'], flags: ['x'], milestones: ['m'] },
    { commands: ['a', 'b'], flags: ['x', 'y'], milestones: ['m', 'n'] },
    true,
  ],
])('takes %j and %j for the same: %s', (a, b, same) =>
  expect([saysNoMore(a, b), saysNoMore(b, a)]).toEqual([same, same]),
);

const few = (...values) => fc.constantFrom(...values);
const closed = fc.oneof(
  fc.record({ min: few(-5, 0), max: few(3, 9, 500) }).map(field.integer),
  fc.subarray([5, 50, 500], { minLength: 1 }).map((edges) => field.count({ edges })),
  fc.subarray(['a', 'b'], { minLength: 1 }).map((members) => field.oneOf(members)),
);
const single = fc.oneof(closed, fc.record({ maxLength: few(2, 6), allow: fc.subarray(['hostname']) }).map(field.text));
const orList = (item) =>
  fc.oneof(
    item,
    fc
      .tuple(item, fc.record({ max: few(1, 3), ordered: fc.boolean() }))
      .map(([of, options]) => field.listOf(of, options)),
  );
const eventsOf = (kind) =>
  fc.record({ e: fc.record({ purpose: few('A', 'a.', 'B'), fields: fc.record({ x: orList(kind) }) }) });
const general = { retentionDays: few(undefined, 7, 30), collectedBy: few(undefined, collector('A').collectedBy) };
const declarations = fc.oneof(
  fc.record({ ...general, events: eventsOf(single), identity: few('none', { rotateDays: 7 }, undefined) }),
  fc.record({
    ...general,
    events: eventsOf(closed),
    anonymous: fc.record({ every: few('day', 'week'), epsilon: few(undefined, 1, 2) }),
  }),
);

it('is reflexive and transitive, and a list of yeses keeps covering each that was added', () => {
  // Every triple of a sample, since three random declarations are seldom in order.
  const all = fc.sample(declarations, 400).map(terms);
  const above = all.map((a) => new Set(all.filter((b) => covers(b, a))));
  let chains = 0;
  for (const [at, a] of all.entries()) {
    expect(above[at].has(a)).toBe(true);
    for (const b of above[at]) {
      for (const c of above[all.indexOf(b)]) {
        expect(above[at].has(c)).toBe(true);
        if (a !== b && b !== c) chains++;
      }
    }
  }
  const yeses = all.reduce(addTerms, []);
  expect(all.filter((a) => !yeses.some((yes) => covers(yes, a)))).toEqual([]);
  expect(yeses.filter((yes) => !all.includes(yes))).toEqual([]);
  expect(yeses.filter((a) => yeses.some((b) => a !== b && !a.summaries === !b.summaries && covers(b, a)))).toEqual([]);
  expect(chains).toBeGreaterThan(50);
});

it('lets no value leave that the agreed declaration could not have sent, new members aside', () => {
  const tools = { shorten: (text, length) => text.slice(0, length) };
  const item = fc.oneof(fc.integer({ min: -9, max: 999 }), fc.string({ unit: few('a', 'b') }));
  const build = (options, x, agreed?) =>
    buildProperties(settings(options).catalog.get('e'), { x }, tools, agreed).properties?.x;
  const isLabelled = ({ events }) => /oneOf|count/.test(JSON.stringify(events));
  let left = 0;
  fc.assert(
    fc.property(
      eventsOf(single),
      eventsOf(single),
      fc.array(fc.oneof(item, fc.array(item)), { minLength: 8 }),
      (was, is, values) => {
        const [agreed, now] = [{ events: was }, { events: is }];
        const permitted = permitFor(terms(now), [terms(agreed)])?.events.e?.fields;
        for (const value of permitted ? values : []) {
          const sent = build(now, value, permitted);
          if (sent === undefined) continue;
          left++;
          if (!isLabelled(now)) expect(build(agreed, sent)).toEqual(sent);
          // A bucket is a name, so there the test is that it tells apart no two counts that looked the same.
          if (is.e.fields.x.kind !== 'count') continue;
          const alike = [0, 1, 5, 6, 50, 51, 500, 501].filter((n) => build(agreed, n) === build(agreed, value));
          expect(alike.map((n) => build(now, n))).toEqual(alike.map(() => sent));
        }
      },
    ),
    { numRuns: 4000 },
  );
  expect(left).toBeGreaterThan(300);
});
