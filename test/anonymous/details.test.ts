import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { chance } from '../support/population.mjs';

const DAY = 864e5;
const MONDAY = Date.UTC(2027, 0, 4);
const TOOL = { name: 'acme', version: '1.4.2', anonymous: true, commands: ['build', 'test'], flags: ['watch', 'json'] };

/** The properties of the summaries of some weeks, in each of which `use` is all that happens. */
async function weeksOf(weeks, options, sampling, use) {
  let now = MONDAY;
  const telemetry = createTestTelemetry({ ...TOOL, ...options }, { clock: () => now, sampling });
  for (let week = 0; week < weeks; week++) {
    use(telemetry);
    now += 7 * DAY;
    await telemetry.flush();
  }
  return telemetry.sent.filter(({ event }) => event === 'usage_summary').map(({ properties }) => properties);
}

function runAndFail(telemetry) {
  const argv = ['--watch', '--json'];
  for (const command of ['build', 'test']) telemetry.run(command, () => {}, { argv });
  const error = Object.assign(new Error('x'), { code: 'ENOENT' });
  telemetry.run('build', () => telemetry.describeRun({ outcome: 'failed', error }), { argv });
}

it('draws each detail anew for each summary, once for all entries, and counts it four times', async () => {
  const summaries = await weeksOf(400, {}, chance(1).random, runAndFail);
  const told = (flag) =>
    summaries.map(({ counts }) => Object.values(counts).map(({ fields }) => fields.flags?.[flag] ?? 0));
  expect(new Set(told('watch').map(String))).toEqual(new Set(['0,0,0', '4,4,4']));
  const [watch, json] = ['watch', 'json'].map((flag) => told(flag).map(([count]) => count > 0));
  const runtime = summaries.map((summary) => summary.runtime === 'node' && summary.runtime_major > 0);
  const shareOf = (list) => list.filter(Boolean).length / list.length;
  for (const list of [watch, json, runtime]) expect(Math.abs(shareOf(list) - 1 / 4)).toBeLessThan(0.07);
  for (const other of [json, runtime, watch.toSpliced(0, 0, false)])
    expect(Math.abs(shareOf(watch.map((has, at) => has && other[at])) - 1 / 16)).toBeLessThan(0.04);
});

it('always tells totals and how runs failed', async () => {
  const [summary] = await weeksOf(1, {}, 'drop', runAndFail);
  expect(summary).not.toHaveProperty('runtime');
  expect([summary.details, summary.counts]).toEqual([
    0.25,
    {
      'command_executed:build': { total: 1, fields: {} },
      'command_executed:test': { total: 1, fields: {} },
      'command_failed:build': { total: 1, fields: { outcome: { failed: 1 }, error_code: { ENOENT: 1 } } },
    },
  ]);
});

it('puts the runtime on every summary if the context has it', async () => {
  const [summary] = await weeksOf(1, { anonymous: { context: ['runtime'] } }, 'drop', runAndFail);
  expect(summary).toMatchObject({ runtime: 'node', app_version: '1.4' });
});

it('draws nothing under epsilon, and sends what it sent before', async () => {
  const [summary] = await weeksOf(1, { anonymous: { epsilon: 40 } }, 'drop', runAndFail);
  expect(Object.keys(summary).sort().join()).toBe('app_version,counts,epsilon,first_in_month,install_age,os,period');
  expect(summary.app_version).toBe('1.4');
  expect(summary.counts['command_executed:build'].fields).toMatchObject({
    flags: { watch: 1 },
    arg_count: { '2_3': 1 },
  });
});

it('counts versions by their minor version, and at most four of them', async () => {
  const events = {
    built: { purpose: 'x', fields: { typescript: field.version(), all: field.listOf(field.version()) } },
  };
  const [{ counts }] = await weeksOf(1, { events }, 'keep', (telemetry) => {
    const twice = ['5.9.3', 'v5.8.0', '5.10.0-rc.1', 'workspace:*'];
    for (const typescript of ['4.0.0', ...twice, ...twice]) telemetry.capture('built', { typescript });
    telemetry.capture('built', { all: ['10.20.30', '1.2.3'] });
  });
  expect(counts.built.fields).toEqual({
    typescript: { '5.10': 8, 5.8: 8, 5.9: 8, other: 8 },
    all: { 1.2: 4, '10.20': 4 },
  });
});
