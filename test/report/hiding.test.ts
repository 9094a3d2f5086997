// What few installs ran must not follow from the page or the JSON.
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { declaring, exactly, figuresOf, inWeek, run, sent, textOf, times } from '../support/report.js';

const TARGET = field.oneOf(['web', 'node', 'edge', 'wasm']);
const declared = declaring({
  version: '1.4.0',
  commands: ['build', 'eject'],
  flags: ['force'],
  events: { built: { purpose: 'Test', fields: { target: TARGET } }, exported: { purpose: 'Test' } },
});
const crowd = times(40, (n) => [
  run('1.4.0', false, { flags: [] }, inWeek(0, `id-${n}`)),
  sent('built', { app_version: '1.4.0', target: n < 30 ? 'web' : 'node' }, inWeek(0, `id-${n}`)),
]).flat();
const published = (events, options) => {
  const figures = figuresOf(events, { ...options, today: '2026-01-08' });
  return JSON.stringify({ ...figures, forPage: undefined }, undefined, 1) + textOf(figures, {}, options.declared);
};

describe.each([[{}], [{ declared }]])('with the options %#', (options) => {
  it('gives the same report with and without one install of a hidden release', () => {
    const one = times(37, (n) => run('1.5.0-rc.1', n < 9, { os: 'aix' }, inWeek(1, 'one')));
    expect(
      published([...crowd, ...one, one[0], sent('new', { app_version: '1.5.0-rc.1' }, inWeek(1, 'one'))], options),
    ).toBe(published(crowd, options));
  });

  it.each([
    ['command', () => run('1.4.0', false, { command: 'eject', flags: [] }, inWeek(0, 'id-0'))],
    ['event', () => sent('exported', { app_version: '1.4.0' }, inWeek(0, 'id-0'))],
  ])('gives the same report with and without a hidden %s', (_, make) => {
    expect(published([...crowd, ...times(37, make)], options)).toBe(published(crowd, options));
  });

  it('gives no count of a hidden flag', () => {
    const one = times(37, () => run('1.4.0', false, { flags: ['force'] }, inWeek(0, 'id-0')));
    const { flags, events } = figuresOf([...crowd, ...one], options);
    expect([flags, events.command_executed.fields.flags]).toEqual([{}, undefined]);
  });
});

it('leaves out a command that one install ran with a release that is shown', () => {
  const others = times(9, (n) => run('1.5.0', false, {}, inWeek(0, `new-${n}`)));
  const ejects = times(9, (n) => run('1.4.0', false, { command: 'eject' }, inWeek(0, `id-${n}`)));
  const one = times(37, () => run('1.5.0', false, { command: 'eject' }, inWeek(0, 'new-0')));
  expect(figuresOf([...crowd, ...others, ...ejects, ...one]).commands.eject.runs).toEqual(exactly(9));
});

it('counts all runs of the hidden commands, since no release has a row for them', () => {
  const others = times(9, (n) => run('1.5.0', false, {}, inWeek(0, `new-${n}`)));
  const hidden = times(6, (n) => run('1.4.0', false, { command: n < 3 ? 'eject' : 'init' }, inWeek(0, `id-${n}`)));
  const one = run('1.5.0', false, { command: 'eject' }, inWeek(0, 'new-0'));
  const { commands, releases } = figuresOf([...crowd, ...others, ...hidden, one]);
  expect([commands.rare.runs, Object.keys(releases['1.4.0'].commands)]).toEqual([exactly(7), ['build']]);
});

it('covers a hidden choice with the smallest that is shown, whose share stays', () => {
  const one = times(37, () => sent('built', { app_version: '1.4.0', target: 'edge' }, inWeek(0, 'id-0')));
  const { events, current } = figuresOf([...crowd, ...one], { declared });
  expect(events.built.fields.target).toEqual({ web: exactly(30), rare: exactly(47) });
  expect(current.shares['built.target']).toEqual({ web: 0.75, node: 0.25 });
});

it.each([
  ['one install over a year', times(52, (week) => [week, `id ${Math.floor(week / 12)}`])],
  ['three installs whose IDs rotate', times(9, (n) => [n % 3, `id ${Math.floor(n / 3)} ${n % 3 > 0}`])],
])('hides the release, system, command and flag of %s', (_, runs) => {
  const telltale = { command: 'telltale', flags: ['telltale'], os: 'telltale' };
  for (const version of ['1.4.0', '7.7.7']) {
    const own = runs.map(([week, id]) => run(version, false, telltale, inWeek(week, id)));
    expect(published([...crowd, ...own], {})).not.toMatch(/telltale|7\.7\.7/);
  }
});

it('shows what is not declared as other, and without a declaration no text or path', () => {
  const forged = times(5, (n) => [
    run('1.4.0', false, { command: 'db migrate', flags: ['/home/fabrikam/plan.md'] }, inWeek(0, `id-${n}`)),
    sent('built', { app_version: '1.4.0', target: 'Fabrikam layoffs' }, inWeek(0, `id-${n}`)),
  ]).flat();
  const figures = figuresOf([...crowd, ...forged], { declared });
  expect([Object.keys(figures.commands), Object.keys(figures.flags), figures.events.built.fields.target.other]).toEqual(
    [['build', 'other'], ['other'], exactly(5)],
  );
  expect(published([...crowd, ...forged], { declared })).not.toMatch(/fabrikam|migrate/i);
  expect(published([...crowd, ...forged], {}).match(/fabrikam|db migrate/gi)).toEqual(
    expect.arrayContaining(['db migrate']),
  );
  expect(published([...crowd, ...forged], {})).not.toMatch(/fabrikam/i);
});
