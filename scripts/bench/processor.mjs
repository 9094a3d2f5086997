// The processor time of a run that starts the sender, the sender's included. Needs /proc.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '../../test/support/receiver.mjs';
import { CAPTURE, createHost, timed } from './host.mjs';

const ROUNDS = 21;
const TICK_MS = 10;
const REPORT = `process.on('exit', () => console.log((process.cpuUsage().user + process.cpuUsage().system) / 1000));`;

/** Follows a process to its end, and gives its user and system time as last seen. */
async function timeOf(pid) {
  for (let ms = 0; ; await sleep(5)) {
    const stat = await fs.promises.readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (stat) ms = (Number(fields[10]) + Number(fields[11])) * TICK_MS;
    if (!stat || state === 'Z') return ms;
  }
}

export async function processor(project) {
  const server = await startReceiver();
  const box = await createHost(project, server.url).agree();
  const scripts = {
    bare: box.write('bare.mjs', REPORT),
    host: box.write('acme.mjs', `${box.declaration()}${CAPTURE};${REPORT}`),
  };
  const sums = { bare: 0, host: 0, sender: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, script] of Object.entries(scripts)) sums[name] += Number((await timed(box, script)).stdout);
    sums.sender += await timeOf(box.senders()[0]);
  }
  server.close();
  assert.equal(server.accepted.length, ROUNDS);
  return [
    { name: 'the host, to a one-line script', value: sums.host / sums.bare, unit: 'x' },
    { name: 'the host and its sender', value: (sums.host + sums.sender) / sums.bare, unit: 'x' },
  ];
}
