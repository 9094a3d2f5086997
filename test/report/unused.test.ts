// A thing is unused only if the data could have shown that 5% of today's installs use it.
import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { declaring, figuresOf, inWeek, run, sent, summary, textOf, times } from '../support/report.js';

const OPTIONS = { commands: ['build'], flags: ['force', 'legacy'] };
const reportOn = (events, more?) => figuresOf(events, { declared: declaring({ ...OPTIONS, ...more }) });
const unusedIn = (events, more?) => reportOn(events, more).unused;
const FLAGS = ['command_executed.flags=force', 'command_executed.flags=legacy'];
const plain = (version, count = 100, week = 0) =>
  times(count, (n) => run(version, false, { flags: [] }, inWeek(week, `id-${n}`)));

it('spares a flag that always fails, and all flags while failures lack them', () => {
  const crashes = (more, count = 40) => [...plain('1.5.0', 200), ...times(count, () => run('1.5.0', true, more))];
  expect(unusedIn(crashes({ flags: ['force'] }))).toEqual([FLAGS[1]]);
  expect(textOf(reportOn(crashes({ flags: ['force'] })))).toMatch(/force17%.*4040few installs/);
  expect([unusedIn(crashes({})), unusedIn(crashes({}, 1)), unusedIn(plain('1.5.0'))]).toEqual([[], [], FLAGS]);
  expect(unusedIn(plain('1.5.0'), { failures: { flags: false } })).toEqual([]);
});

it.each([
  ['no run at all', times(200, () => summary({ first_run: { total: 1 } }, { app_version: '1.5' }))],
  ['runs whose flags are withheld', times(200, () => run('1.5.0', false))],
  ['runs of which a twentieth withhold their flags', [...plain('1.5.0', 190), ...times(10, () => run('1.5.0', false))]],
  [
    'summaries without any flag',
    times(200, () => summary({ 'command_executed:build': { total: 1 } }, { app_version: '1.5' })),
  ],
  [
    'summaries with noise',
    times(200, () => summary({ 'command_executed:build': { total: 1 } }, { app_version: '1.5', epsilon: 1 })),
  ],
  ['four installs', plain('1.5.0', 4)],
])('lists nothing from %s', (_, events) => {
  expect(unusedIn(events, { flagValues: { to: ['web'] }, tasks: ['shell'] })).toEqual([]);
});

it('takes a hidden count for the largest that it could be, and says how many might use a thing', () => {
  expect([80, 81].map((count) => unusedIn(plain('1.5.0', count)))).toEqual([[], FLAGS]);
  expect(textOf(reportOn(plain('1.5.0', 12)))).toMatch(
    /Nothing is known to be unused.*Up to 4 of 12 installs \(33%\) might use.*force legacy/,
  );
  expect(figuresOf(plain('1.5.0', 12), { declared: declaring(OPTIONS), minInstalls: 1 }).unused).toEqual(FLAGS);
});

it('goes by the last four weeks, and by each of them', () => {
  const forcedIn = (week) => times(10, (n) => run('1.5.0', false, { flags: ['force'] }, inWeek(week, `id-${n}`)));
  const weeks = times(5, (week) => plain('1.5.0', 100, week)).flat();
  expect([0, 1].map((week) => unusedIn([...weeks, ...forcedIn(week)]))).toEqual([FLAGS, [FLAGS[1]]]);
});

it.each([
  ['by its declared max', { max: 3 }, 3, 0],
  ['under an earlier yes', {}, 16, 0],
  ['not at all', {}, 17, 13],
])('spares the members of a list that was cut %s', (_, options, length, unused) => {
  const rules = times(30, (n) => `rule_${10 + n}`);
  const events = { linted: { purpose: 'Test', fields: { rules: field.listOf(field.oneOf(rules), options) } } };
  const all = times(100, () => sent('linted', { app_version: '1.5.0', rules: rules.slice(0, length) }));
  expect(unusedIn(all, { events })).toHaveLength(unused);
});

it('lists a value of a flag, but never other', () => {
  const events = times(100, () => run('1.5.0', false, { flag_values: ['to=web'] }));
  const figures = reportOn(events, { flagValues: { to: ['web', 'edge'] } });
  expect(figures.unused).toEqual(['command_executed.flag_values=to=edge']);
  expect(textOf(figures)).toContain('Values of flags: to=edge');
});

it('spares an event that sampling would have hidden', () => {
  const events = { built: { purpose: 'x', sample: 0.2 } };
  expect([500, 2000].map((count) => unusedIn(plain('1.5.0', count), { events }).includes('built'))).toEqual([
    false,
    true,
  ]);
});

it.each([
  [['1.4.0'], false],
  [['1.4.0', '3.0.0'], false],
  [['1.5'], true],
  [['v1.5.0'], true],
  [['1.6.0'], true],
])('lists nothing before the declared release has appeared: after %j, %s', (versions, hasAppeared) => {
  const figures = reportOn(versions.flatMap((version) => plain(version)));
  expect([figures.unused, /has not reported yet/.test(textOf(figures))]).toEqual([
    hasAppeared ? FLAGS : [],
    !hasAppeared,
  ]);
});

it('spares a flag whose negation is used', () => {
  const events = times(100, () => run('1.5.0', false, { flags: ['no-force'] }));
  expect(unusedIn(events, { flags: ['force', 'no-force', 'legacy'] })).toEqual([FLAGS[1]]);
});
