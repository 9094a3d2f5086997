// Nothing is listed as unused if the data could not have shown it.
import { expect, it } from 'vitest';
import { settingsOf } from '../../src/engine/settings.js';
import { schemaOf } from '../../src/report/schema.js';
import { figuresOf, run, summary, textOf, times } from '../support/report.js';

const OPTIONS = { name: 'acme', version: '1.5.0', commands: ['build'], flags: ['force', 'legacy'] };
const declaring = (more = {}) => schemaOf(settingsOf({ ...OPTIONS, ...more }));
const unusedIn = (events, more?) => figuresOf(events, { declared: declaring(more) }).unused;
const FLAGS = ['command_executed.flags=force', 'command_executed.flags=legacy'];
const plain = (version, count = 100) => times(count, () => run(version, false, { flags: [] }));

it('spares a flag that always crashes', () => {
  const crashes = (more) => [...plain('1.4.0'), ...plain('1.5.0'), ...times(40, () => run('1.5.0', true, more))];
  expect(unusedIn(crashes({ flags: ['force'] }), { failures: { flags: true } })).toEqual([FLAGS[1]]);
  expect(textOf(figuresOf(crashes({ flags: ['force'] })))).toContain('Failed or cancelled forcefew or none40');
  expect([unusedIn(crashes({})), unusedIn(plain('1.5.0'))]).toEqual([[], FLAGS]);
});

it.each([
  ['no run at all', times(9, () => summary({ first_run: { total: 1 } }))],
  ['runs whose flags are withheld', times(9, () => run('1.5.0', false))],
  ['summaries without any flag', times(9, () => summary({ 'command_executed:build': { total: 1 } }))],
  ['four installs', plain('1.5.0', 4)],
])('lists nothing from %s', (_, events) => {
  expect(unusedIn(events, { flagValues: { to: ['web'] }, tasks: ['shell'] })).toEqual([]);
});

it('lists a value of a flag, but never other', () => {
  const events = times(9, () => run('1.5.0', false, { flag_values: ['to=web'] }));
  expect(unusedIn(events, { flagValues: { to: ['web', 'edge'] } })).toEqual(['command_executed.flag_values=to=edge']);
  expect(textOf(figuresOf(events, { declared: declaring({ flagValues: { to: ['web', 'edge'] } }) }))).toContain(
    'Values of flags: to=edge',
  );
});

it('spares an event that sampling would have hidden', () => {
  const events = { built: { purpose: 'x', sample: 0.02 } };
  expect([100, 1000].map((count) => unusedIn(plain('1.5.0', count), { events }).includes('built'))).toEqual([
    false,
    true,
  ]);
});

it('says so if the declaration is of a release that has not reported', () => {
  const declared = declaring();
  const says = (version) => /has not reported yet/.test(textOf(figuresOf(plain(version), { declared }), {}, declared));
  expect(['1.4.0', '1.5', '1.5.0', '1.6.0'].map(says)).toEqual([true, false, false, false]);
});

it('spares a flag whose negation is used', () => {
  const events = times(9, () => run('1.5.0', false, { flags: ['no-force'] }));
  expect(unusedIn(events, { flags: ['force', 'no-force', 'legacy'] })).toEqual([FLAGS[1]]);
});
