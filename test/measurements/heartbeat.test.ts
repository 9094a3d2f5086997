import fs from 'node:fs';
import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { agreed, FLUSH } from '../support/sandbox.js';

const DAY = 864e5;
const COUNTERS = `delivery: 'manual', counters: { calls: ['search', 'read'] }, milestones: ['first_deploy']`;

it('adds up the counts of 20 concurrent processes exactly, and gives one heartbeat', async () => {
  const box = await agreed({ options: COUNTERS });
  const twenty = (body, rest?) => {
    const host = box.host(body);
    return Promise.all(Array.from({ length: 20 }, (_, at) => box.exec(host, [String(at)], rest)));
  };
  await twenty(`for (let n = 0; n < 50; n++) { telemetry.count('calls', 'search'); telemetry.count('calls', 'read'); }
    if (args[0] === '3') { telemetry.reach('first_deploy'); process.on('exit', () => telemetry.count('calls', 'read')); process.exit(); }`);
  expect(JSON.parse(fs.readFileSync(`${box.data}/counters.json`, 'utf8')).counts).toEqual({
    calls_search: 1000,
    calls_read: 1001,
  });
  box.options += `, version: '1.5.0'`;
  await twenty(`await telemetry.ensureConsent({ installMethod: 'scoop' });`, box.later(1.1 * DAY));
  await box.run(FLUSH);
  expect(box.server.accepted).toMatchObject([
    {
      event: 'heartbeat',
      properties: {
        calls_search: '100_1k',
        calls_read: '1k_10k',
        milestones: ['first_deploy'],
        previous_version: '1.4.0',
        install_method: 'scoop',
        launch_source: 'unknown',
      },
    },
  ]);
});

function server(options = {}, test = {}) {
  const time = { now: 0 };
  const declared = { name: 'acme', version: '1.0.0', counters: { calls: ['read'] }, milestones: ['first'], ...options };
  const telemetry = createTestTelemetry(declared, { clock: () => time.now, ...test });
  const at = async (days) => {
    time.now = days * DAY;
    await telemetry.flush();
    return telemetry.sent
      .splice(0)
      .filter(({ event }) => event === 'heartbeat')
      .map(({ properties }) => properties);
  };
  return { telemetry, at };
}

it('beats once a day in a long-running host; counts start over and milestones stay', async () => {
  const { telemetry, at } = server();
  telemetry.count('calls', 'read', 150);
  telemetry.reach('first');
  expect(await at(0.9)).toEqual([]);
  expect(await at(1.2)).toMatchObject([{ calls_read: '100_1k', milestones: ['first'] }]);
  expect(await at(1.9)).toEqual([]);
  expect(await at(9)).toMatchObject([{ calls_read: '0', milestones: ['first'] }]);
  expect(await at(9.5)).toEqual([]);
});

it('beats once for each UTC day with a run, whatever its hour', async () => {
  const { telemetry, at } = server();
  await at(0.4);
  telemetry.count('calls', 'read');
  const beats = [];
  for (const day of [0.99, 1.36, 1.99, 2.42, 3.01, 6.3]) beats.push((await at(day)).length);
  expect(beats).toEqual([0, 1, 0, 1, 1, 1]);
});

it('takes a version that has only lost its v for the same release', async () => {
  const box = await agreed({ options: COUNTERS });
  const stored = { version: 1, since: Date.now() - DAY, appVersion: 'v1.4.0', previousVersion: 'v1.3.0' };
  fs.writeFileSync(`${box.data}/counters.json`, JSON.stringify(stored));
  await box.run(FLUSH);
  expect(box.server.named('heartbeat')).toMatchObject([{ properties: { previous_version: '1.3.0' } }]);
});

it("carries the host's own fields, and keeps the counts until a heartbeat is queued", async () => {
  const values = [{ beta: 'wrong' }, { beta: true }];
  const { telemetry, at } = server({
    events: { heartbeat: { fields: { beta: field.boolean() } } },
    heartbeat: () => values.shift(),
  });
  telemetry.count('calls', 'read');
  expect(await at(1)).toEqual([]);
  expect(await at(1)).toMatchObject([{ beta: true, calls_read: '1_100' }]);
});

it('counts nothing without a yes, and forgets counts at a no', async () => {
  const { telemetry, at } = server({}, { consent: 'undecided' });
  const use = () => [telemetry.count('calls', 'read'), telemetry.reach('first')];
  use();
  await telemetry.enable();
  await at(0);
  await telemetry.ensureConsent();
  expect(await at(1)).toMatchObject([{ calls_read: '0', milestones: [] }]);
  use();
  await telemetry.disable();
  await telemetry.enable();
  await telemetry.ensureConsent();
  expect(await at(2)).toMatchObject([{ calls_read: '0', milestones: [] }]);
});
