// Peak memory of the sender and of `askfirst scan`, and what a long-running host keeps. Needs /proc.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '../../test/support/receiver.mjs';
import { CAPTURE, createHost, timed } from './host.mjs';

/** Follows a process to its end, and gives its peak resident size in MB. */
async function peakOf(pid) {
  for (let peak = 0; ; await sleep(10)) {
    const status = await fs.promises.readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
    const kilobytes = /VmHWM:\s*(\d+)/.exec(status)?.[1];
    if (!kilobytes) return peak;
    peak = kilobytes / 1024;
  }
}

async function sender(project, { url }) {
  const box = await createHost(project, url).agree();
  await box.run(`for (let n = 0; n < 15000; n++) ${CAPTURE};`, { options: `delivery: 'manual'` });
  const { queued, evicted } = await box.status();
  assert(evicted > 0);
  await box.run(CAPTURE);
  const value = await peakOf(box.senders()[0]);
  assert.equal((await box.status()).queued, 0);
  return [{ name: `sender, on a full queue of ${queued} events`, value, unit: 'MB', atMost: 150 }];
}

async function scanCommand(project) {
  const box = createHost(project);
  const file = path.join(box.home, 'events.jsonl');
  const line = (_, n) => `${JSON.stringify({ event: 'built', uuid: randomUUID(), note: `step ${n} of the build` })}\n`;
  const block = Array.from({ length: 100_000 }, line).join('');
  const peakFor = (blocks) => {
    fs.writeFileSync(file, block.repeat(blocks));
    return peakOf(
      box.start(path.join(project, 'node_modules/askfirst/dist/cli.js'), ['scan', '--json', file]).child.pid,
    );
  };
  const [small, large] = [await peakFor(1), await peakFor(10)];
  return [
    { name: 'askfirst scan, 100,000 lines', value: small, unit: 'MB' },
    { name: 'askfirst scan, ten times as many', value: large / small, unit: 'x', atMost: 1.1 },
  ];
}

async function longRunning(project, { url }, delivery) {
  const box = await createHost(project, url).agree();
  const source = `${box.declaration(`delivery: '${delivery}'`)}
    import { setTimeout as sleep } from 'node:timers/promises';
    async function heapAfter(events) {
      for (let n = 1; n <= events; n++) if (${CAPTURE} && n % 100 === 0) await sleep(40);
      while (telemetry.status().queued > 0) await sleep(100);
      gc();
      return process.memoryUsage().heapUsed / 2 ** 20;
    }
    const first = await heapAfter(10000);
    console.log((await heapAfter(40000)) - first);`;
  const value = Number((await timed(box, process.execPath, ['--expose-gc', box.write('acme.mjs', source)])).stdout);
  return [{ name: `${delivery} host, heap after 40,000 more events`, value, unit: 'MB', atMost: 1 }];
}

export async function memory(project) {
  const server = await startReceiver({ keep: false });
  const rows = [
    await sender(project, server),
    await scanCommand(project),
    await longRunning(project, server, 'background'),
    await longRunning(project, server, 'inline'),
  ];
  server.close();
  return rows.flat();
}
