// The cost of one call inside a running host.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { CAPTURE, createHost, timed } from './host.mjs';

/** Under `manual` nothing is sent, so nothing has to listen here. */
const URL = 'http://127.0.0.1:4318';
const OPTIONS = `delivery: 'manual', counters: { calls: ['read'] }`;
const HEAD = `
import fs from 'node:fs';
import { race } from '${import.meta.resolve('./measure.mjs')}';
const capturing = (outcome) => () => { if (${CAPTURE}.outcome !== outcome) throw new Error('not ' + outcome); };
`;

const WHEN_ON = `
await telemetry.enable();
capturing('queued')();
const { properties: { $ip, $geoip_disable, $process_person_profile, ...properties }, ...rest } = telemetry.preview().queued.at(-1);
const event = { ...rest, properties };
const pair = [() => fs.appendFileSync('bare.jsonl', JSON.stringify(event) + '\\n'), capturing('queued')];
race(pair, 400);
await telemetry.purge();
const short = race(pair, 400);
if (telemetry.status().evicted > 0) throw new Error('full too early');
while (telemetry.status().evicted === 0) race(pair, 400);
const full = race(pair, 400);
console.log(JSON.stringify([short, full, race([() => telemetry.count('calls', 'read')], 1e6)]));`;

const script = (box, body) => box.write('acme.mjs', box.declaration() + HEAD + body);

/** The system calls of a million captures, by strace; `undefined` where that is not installed. */
async function systemCalls(box) {
  if (spawnSync('strace', ['-V']).error) return undefined;
  const [log, mark] = [path.join(box.home, 'strace.log'), `fs.existsSync('MARK');`];
  const loop = `race([capturing('inactive')], 1e6, 1);`;
  // The first loops let the compiler finish, which maps memory of its own.
  const file = script(
    box,
    `const act = capturing('inactive');
    const loop = () => { for (let n = 0; n < 1e6; n++) act(); };
    ${loop} for (let n = 0; n < 50; n++) loop(); ${mark} loop(); ${mark}`,
  );
  await timed(box, 'strace', ['-o', log, process.execPath, file]);
  const marks = fs
    .readFileSync(log, 'utf8')
    .split('\n')
    .flatMap((line, at) => (line.includes('"MARK"') ? at : []));
  return marks[1] - marks[0] - 1;
}

export async function capture(project) {
  const [off, on] = [createHost(project, URL, OPTIONS), createHost(project, URL, OPTIONS)];
  await off.telemetry(['off']);
  const { stdout: offNs } = await timed(off, script(off, `console.log(race([capturing('inactive')], 1e6)[0]);`));
  const calls = await systemCalls(off);
  const [short, full, [countNs]] = JSON.parse((await timed(on, script(on, WHEN_ON))).stdout);
  return [
    { name: 'off, captures a second', value: 1000 / offNs, unit: 'M', atLeast: 10 },
    ...(calls === undefined ? [] : [{ name: 'off, system calls in a million', value: calls, unit: '', atMost: 0 }]),
    { name: 'on, one capture', value: short[1] / 1000, unit: 'µs' },
    { name: 'on, to a bare stringify and append', value: short[1] / short[0], unit: 'x', atMost: 5 },
    { name: 'the same with a full queue', value: full[1] / full[0], unit: 'x', atMost: 5 },
    { name: 'on, counts a second', value: 1000 / countNs, unit: 'M' },
  ];
}
