// What depends on the operating system: processes, locks and open files. It needs nothing but Node.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSandbox } from '../../test/support/box.mjs';
import { inSandbox, until } from './support.mjs';

const CAPTURE = `console.log(telemetry.capture('built', { n: Number(args[0] ?? 0) }).outcome);`;
const EXITING = `${CAPTURE} process.exit(0);`;

/** Bundles a host that exits at once, and that takes its destination from the sandbox that runs it. */
export async function bundleHost(project) {
  const { bundle } = await import('../../test/support/bundlers.mjs');
  const host = createSandbox(project, 'URL').host(EXITING);
  fs.writeFileSync(host, fs.readFileSync(host, 'utf8').replace(`'URL'`, 'process.env.POSTHOG_HOST'));
  return bundle('esbuild, ESM, minified', host);
}

async function onAndOff(box, server) {
  assert.equal(await box.run(CAPTURE), 'inactive');
  assert.deepEqual([box.files(), server.connections], [[], 0]);
  const { reason, directory } = await box.json(['on']);
  assert.deepEqual([reason, directory], ['active', box.state]);
  assert.equal(await box.run(CAPTURE), 'queued');
  assert.equal(await box.run(`console.log(telemetry.capture('built', { note: process.cwd() }).outcome);`), 'rejected');
  await until(() => server.named('built').length > 0);
  assert.equal((await box.json(['off'])).deletedId, server.named('built')[0].distinct_id);
  assert.equal(await box.run(CAPTURE), 'inactive');
  await until(() => box.files().join() === box.record);
  return server.named('built')[0].properties.os;
}

/** The server answers only once the host is gone, so an event in the history was sent by another process. */
const inBackground = (hostOf) => async (box, server) => {
  await box.agree();
  const host = box.start(hostOf(box));
  server.answer = () => host.done.then(() => 200);
  assert.deepEqual(await host.done, { code: 0, signal: null, stdout: 'queued\n', stderr: '' });
  await until(async () => (await box.json(['history'])).events.length === 1);
  assert.equal(server.requests.length, 1);
};

async function twentyAtOnce(box, server) {
  await box.agree();
  const host = box.host(EXITING);
  const runs = await Promise.all(Array.from({ length: 20 }, (_, n) => box.exec(host, [String(n)])));
  assert.deepEqual(new Set(runs.map(({ code, stdout, stderr }) => code + stdout + stderr)), new Set(['0queued\n']));
  await until(() => new Set(server.accepted.map(({ properties }) => properties.n)).size === 20);
  for (const [key, size] of Object.entries({ uuid: 20, distinct_id: 1 })) {
    assert.equal(new Set(server.accepted.map((event) => event[key])).size, size);
  }
}

async function offWhileOpen(box, server) {
  await box.agree();
  const watching = `for await (const _ of process.stdin) { ${CAPTURE} }`;
  const host = box.start(box.host(watching, `delivery: 'manual'`));
  async function capture(outcomes) {
    host.child.stdin.write('\n');
    await until(() => host.stdout === outcomes);
  }
  await capture('queued\n');
  const queue = fs.openSync(`${box.data}/queue.jsonl`, 'a');
  const { code, stderr } = await box.telemetry(['off']);
  await capture('queued\ninactive\n').finally(() => fs.closeSync(queue));
  assert.deepEqual([code, stderr], [0, '']);
  assert.deepEqual(box.files(), [box.record]);
  await box.run('await telemetry.enable(); await telemetry.flush();');
  await sleep(1000);
  assert.deepEqual(server.named('built'), []);
}

export function system(project, bundled) {
  const checks = {
    'on, a leak, and off': onAndOff,
    'a background sender, after process.exit': inBackground((box) => box.host(EXITING)),
    'the same from a bundle': inBackground(() => bundled),
    'twenty runs at once': twentyAtOnce,
    'off while a host has the queue open': offWhileOpen,
  };
  return Object.fromEntries(Object.entries(checks).map(([name, check]) => [name, inSandbox(project, check)]));
}
