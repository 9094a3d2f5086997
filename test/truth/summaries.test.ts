// What the report says of releases when the real client sends summaries and first runs.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { buildTruthTest } from './index.mjs';

const [OLD, NEW] = ['1.4.0', '1.4.1'];
const on = (version, days, how?) => days.map((day) => [day, version, how]);
const before = on(OLD, [0, 7]);
const upgraded = [...before, ...on(NEW, [14, 15, 21])];
const GROUPS = {
  // Their first run succeeds, so only the summaries with `another_release` show the fault.
  rolledBack: [
    [20, [...before, [14, NEW], ...on(NEW, [15, 15], 'throws'), ...on(OLD, [16, 17, 18, 19, 21])]],
    [40, upgraded],
  ],
  gaveUp: [
    [40, [...before, [14, NEW, 'throws']]],
    [60, upgraded],
  ],
  newcomersGaveUp: [
    [30, on(OLD, [2])],
    [15, on(NEW, [15], 'throws')],
    [60, upgraded],
  ],
  failsHalf: [[40, [...before, [14, NEW], ...on(NEW, [15, 16], 'throws'), ...on(NEW, [17, 21])]]],
  ranOnce: [[8, on(NEW, [20])]],
};
const reports = {};

beforeAll(async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-truth-'));
  const ask = await buildTruthTest(folder);
  const plans = Object.values(GROUPS).map((groups) => ({ seed: 1, mode: 'summaries', days: 22, groups }));
  const results = await ask('report', plans);
  for (const [at, name] of Object.keys(GROUPS).entries()) reports[name] = results[at];
  return () => fs.rmSync(folder, { recursive: true });
}, 120_000);

it.each(['rolledBack', 'gaveUp', 'newcomersGaveUp', 'failsHalf'])(
  'blames the patch alone, with its clue: %s',
  (name) => {
    const { releases, regressions } = reports[name].json;
    expect([releases[OLD].verdict, releases[NEW].verdict]).toEqual(['unknown', 'worse']);
    expect(regressions).toEqual([
      { version: NEW, command: 'build', kind: 'failures', clues: [{ field: 'error_code', value: 'EPERM' }] },
    ]);
  },
);

it('counts an install that rolled back once, under the release that it went back to', () => {
  const { active, releases } = reports.rolledBack.json;
  expect(Object.values(active.week)).toEqual([60, 60, 60]);
  expect(releases[NEW]).toMatchObject({ share: 0.6667, commands: { build: { installs: 60 } } });
});

it('says which first runs show a fault that the summaries lack', () => {
  expect(reports.gaveUp.page).toContain('build fails in 40% of first runs after an upgrade, up from 0%');
  expect(reports.newcomersGaveUp.page).toContain('build fails in 100% of first runs of new installs, up from 0%');
});

it('counts those who run a tool once', () => {
  const { json, page } = reports.ranOnce;
  expect(json.firstRuns[NEW]).toMatchObject({ installs: 8, shares: { 'command_executed.command': { build: 1 } } });
  expect(page).toContain('8 first runs of 1.4.1');
  expect(page).not.toContain('Warning');
});

it('gives the runtime as a share of those that told it, and ages in words', () => {
  const { json, page } = reports.gaveUp;
  expect(json.current.shares.runtime).toEqual({ node: 1 });
  expect(page).toContain('one to six months');
  expect(page).not.toMatch(/half_year|first_month/);
});
