// `off` comes at a random moment while hosts capture and send, and `on` follows while they still run.
import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '../../test/support/receiver.mjs';
import { createCrowd, createHome, serialsIn } from './tools.mjs';

const ROUNDS = 30;
const HOSTS = 8;

export async function withdrawing(project) {
  const server = await startReceiver({ answer: () => sleep(Math.random() * 300, 200) });
  const box = await createHome(project, server.url);
  // Long runs are still there after `off`; short ones exit around it.
  const long = await createCrowd(box, { events: 1000, pauseMs: 10 });
  const short = await createCrowd(box, { events: 5, pauseMs: 10 });
  // `hrtime` is one clock for all processes of a machine.
  const off = `process.exitCode = await telemetry.command(['off', '--json']);
    console.log(String(process.hrtime.bigint()));`;
  const turnOn = () => box.run('await telemetry.enable();', { options: `delivery: 'manual'` });
  const counts = { before: 0, late: 0, revived: 0, leftovers: 0 };
  let withdrawn = new Set();

  for (let round = 0; round < ROUNDS; round++) {
    await turnOn();
    let going = true;
    const oneAfterAnother = async () => {
      while (going) await short.run();
    };
    const hosts = Array.from({ length: HOSTS }, (_, at) => (at < 2 ? oneAfterAnother() : long.run()));
    await sleep(800 + Math.random() * 2000);
    const returned = BigInt((await box.run(off)).split('\n').at(-1));
    await sleep(1000);
    const { id, queued } = await box.status();
    const requests = server.requests.splice(0);
    counts.before += requests.filter(({ at }) => at <= returned).length;
    counts.late += requests.filter(({ at }) => at > returned).length;
    counts.revived += requests.flatMap(serialsIn).filter(({ serial }) => withdrawn.has(serial)).length;
    if (id !== null || queued > 0) counts.leftovers++;
    withdrawn = new Set([...long.queued, ...short.queued]);
    await turnOn();
    await sleep(300);
    going = false;
    for (const child of long.running) child.kill('SIGKILL');
    await Promise.all(hosts);
  }
  server.close();

  return {
    figures: { [`times off, with ${HOSTS} hosts running`]: ROUNDS, 'requests before off returned': counts.before },
    faults: {
      'requests after off returned': counts.late,
      'events from before off, sent after the next on': counts.revived,
      'times that an ID or a queue came back': counts.leftovers,
      'hosts that crashed': long.crashed + short.crashed,
    },
  };
}
