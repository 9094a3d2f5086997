// The cost of one call inside a running host.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { CAPTURE, declaration, newHome } from '../host.mjs';

/** Under `manual` nothing is sent, so nothing has to listen here. */
const URL = 'http://127.0.0.1:4318';
const HEAD = `${declaration(URL, `delivery: 'manual', counters: { calls: ['read'] }`)}
import fs from 'node:fs';
import { race } from '${import.meta.resolve('./measure.mjs')}';
const capturing = (outcome) => () => { if (${CAPTURE}.outcome !== outcome) throw new Error('not ' + outcome); };
`;

const WHEN_ON = `${HEAD}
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

/** The system calls of a million captures, by strace; `undefined` where that is not installed. */
async function systemCalls(place) {
  if (spawnSync('strace', ['-V']).error) return undefined;
  const [log, mark] = [path.join(place.home, 'strace.log'), `fs.existsSync('MARK');`];
  const loop = `race([capturing('inactive')], 1e6, 1);`;
  // The first loops let the compiler finish, which maps memory of its own.
  const script = place.script(`${HEAD}const act = capturing('inactive');
    const loop = () => { for (let n = 0; n < 1e6; n++) act(); };
    ${loop} for (let n = 0; n < 50; n++) loop(); ${mark} loop(); ${mark}`);
  await place.run(['-o', log, process.execPath, script], { command: 'strace' });
  const marks = fs
    .readFileSync(log, 'utf8')
    .split('\n')
    .flatMap((line, at) => (line.includes('"MARK"') ? at : []));
  return marks[1] - marks[0] - 1;
}

export async function capture(project) {
  const [off, on] = [newHome(project), newHome(project)];
  await off.call(URL, 'disable');
  const { stdout: offNs } = await off.run([off.script(`${HEAD}console.log(race([capturing('inactive')], 1e6)[0]);`)]);
  const calls = await systemCalls(off);
  const [short, full, [countNs]] = JSON.parse((await on.run([on.script(WHEN_ON)])).stdout);
  return [
    { name: 'off, captures a second', value: 1000 / offNs, unit: 'M', atLeast: 10 },
    ...(calls === undefined ? [] : [{ name: 'off, system calls in a million', value: calls, unit: '', atMost: 0 }]),
    { name: 'on, one capture', value: short[1] / 1000, unit: 'µs' },
    { name: 'on, to a bare stringify and append', value: short[1] / short[0], unit: 'x', atMost: 5 },
    { name: 'the same with a full queue', value: full[1] / full[0], unit: 'x', atMost: 5 },
    { name: 'on, counts a second', value: 1000 / countNs, unit: 'M' },
  ];
}
