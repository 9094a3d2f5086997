// `off` comes at a random moment while hosts capture and send, and `on` follows while they still run.
import { setTimeout as sleep } from 'node:timers/promises';
import { declaration, newHome } from '../host.mjs';
import { startReceiver } from '../receiver.mjs';
import { createCrowd, serialsIn } from './crowd.mjs';

const ROUNDS = 30;
const HOSTS = 8;

export async function withdrawing(project) {
  const server = await startReceiver({ answer: () => sleep(Math.random() * 300, 200) });
  const place = newHome(project);
  const crowd = createCrowd(place, server.url, { events: 1000, pauseMs: 10 });
  // `hrtime` is one clock for all processes of a machine.
  const off = place.script(`${declaration(server.url)}
    process.exitCode = await telemetry.command(['off', '--json']);
    console.log(String(process.hrtime.bigint()));`);
  const counts = { before: 0, late: 0, revived: 0, leftovers: 0 };
  let withdrawn = new Set();

  for (let round = 0; round < ROUNDS; round++) {
    await place.call(server.url, 'enable');
    const hosts = Array.from({ length: HOSTS }, crowd.run);
    await sleep(800 + Math.random() * 2000);
    const returned = BigInt((await place.run([off])).stdout.split('\n').at(-1));
    await sleep(1000);
    const { id, queued } = await place.call(server.url, 'status');
    const requests = server.requests.splice(0);
    counts.before += requests.filter(({ at }) => at <= returned).length;
    counts.late += requests.filter(({ at }) => at > returned).length;
    counts.revived += requests.flatMap(serialsIn).filter(({ serial }) => withdrawn.has(serial)).length;
    if (id !== null || queued > 0) counts.leftovers++;
    withdrawn = new Set(crowd.queued);
    await place.call(server.url, 'enable');
    await sleep(300);
    for (const child of crowd.running) child.kill('SIGKILL');
    await Promise.all(hosts);
  }
  server.close();

  return {
    figures: { [`times off, with ${HOSTS} hosts running`]: ROUNDS, 'requests before off returned': counts.before },
    faults: {
      'requests after off returned': counts.late,
      'events from before off, sent after the next on': counts.revived,
      'times that an ID or a queue came back': counts.leftovers,
      'hosts that crashed': crowd.crashed,
    },
  };
}
