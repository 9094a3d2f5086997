// Whole processes, in interleaved rounds. Each prints its outcome and its peak memory as its one line.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle } from '../bundlers.mjs';
import { startReceiver } from '../receiver.mjs';
import { CAPTURE, createHost, timed, VALUES } from './host.mjs';
import { median } from './measure.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 101);
const report = (outcome) => `console.log(${outcome} + ' ' + process.resourceUsage().maxRSS);`;

const plainHost = (url, enabled) => `import Conf from 'conf';
import { PostHog } from 'posthog-node';
import { v4 } from 'uuid';
const settings = new Conf({ projectName: 'acme', defaults: { enabled: ${enabled}, id: v4() } });
if (settings.get('enabled')) {
  const client = new PostHog('phc_local', { host: '${url}' });
  client.capture({ distinctId: settings.get('id'), event: 'build_finished', properties: ${VALUES} });
  await client.shutdown();
}
${report(`'done'`)}`;

function reference(project, name, source) {
  const box = createHost(project);
  return { name, box, script: box.write('acme.mjs', source), outcome: 'done' };
}

/** `choice` is `on`, `off` or nothing. */
async function host(project, name, url, choice, atMost, options) {
  const box = createHost(project, url, options);
  if (choice) await (choice === 'on' ? box.agree() : box.telemetry([choice]));
  const source = `${box.declaration()}await telemetry.ensureConsent();${report(`${CAPTURE}.outcome`)}`;
  return { name, box, script: box.write('acme.mjs', source), atMost, outcome: choice === 'on' ? 'queued' : 'inactive' };
}

const bundled = async (run) => ({ ...run, script: await bundle('esbuild, ESM, minified', run.script) });

/** Leaves the yes and the ID, and nothing else. */
function tidy({ data }) {
  for (const name of fs.readdirSync(data)) if (/^(queue|sender|ledger)\./.test(name)) fs.rmSync(path.join(data, name));
}

async function onlyQueueing(project, url) {
  const run = await host(project, 'opted in, only queues', url, 'on', 1.3);
  // This process stands in for the sender that an earlier run started.
  const lock = () => path.join(run.box.data, `sender.${process.pid}.${Math.floor(os.uptime())}.bench.lock`);
  const before = () => {
    tidy(run.box);
    fs.writeFileSync(lock(), '');
  };
  return { ...run, before, after: () => assert.deepEqual(run.box.senders(), []) };
}

async function onlyCounting(project, url) {
  const run = await host(project, 'anonymous mode, only counts', url, 'on', 1.3, `anonymous: { every: 'week' }`);
  return { ...run, after: () => assert.deepEqual(run.box.senders(), []) };
}

async function startingSender(project, kind, url) {
  const run = await host(project, `opted in, starts the sender, ${kind} server`, url, 'on', 1.5);
  // The sender is ended, or it would compete with the next case for the processor.
  async function after() {
    const senders = run.box.senders();
    assert.equal(senders.length, 1);
    process.kill(senders[0], 'SIGKILL');
    while (run.box.senders().length > 0) await sleep(5);
  }
  return { ...run, before: () => tidy(run.box), after };
}

async function firstRunInCi(project, url) {
  const run = await host(project, 'first run in CI, storing a skip', url, undefined, 1.6);
  const before = () => fs.rmSync(path.dirname(run.box.state), { recursive: true, force: true });
  const after = () => assert.deepEqual(fs.readdirSync(run.box.state), ['consent.json']);
  return { ...run, env: { CI: 'true' }, before, after };
}

function installEmptyPackage(project) {
  const folder = path.join(project, 'node_modules/empty');
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module", "exports": "./index.js" }');
  fs.writeFileSync(path.join(folder, 'index.js'), 'export {};');
}

export async function startup(project) {
  installEmptyPackage(project);
  const answers = { instant: () => 200, slow: () => sleep(150, 200), silent: () => undefined };
  const servers = {};
  for (const [kind, answer] of Object.entries(answers)) servers[kind] = await startReceiver({ answer, keep: false });
  const { url } = servers.instant;
  const bare = reference(project, 'one-line script', report(`'done'`));
  const off = await host(project, 'opted out', url, 'off', 1.12);
  const offBundled = await bundled(await host(project, 'opted out, in a minified bundle', url, 'off', 1.35));
  const cases = [
    bare,
    reference(project, 'empty package', `import 'empty';${report(`'done'`)}`),
    off,
    offBundled,
    await onlyQueueing(project, url),
    await onlyCounting(project, url),
    ...(await Promise.all(Object.entries(servers).map(([kind, server]) => startingSender(project, kind, server.url)))),
    await firstRunInCi(project, url),
    reference(project, 'conf and posthog-node, off', plainHost(url, false)),
    reference(project, 'conf and posthog-node, on, instant server', plainHost(url, true)),
  ];

  const samples = new Map(cases.map((run) => [run, []]));
  for (let round = 0; round < ROUNDS; round++) {
    // In a new order each round, so that no case always follows the same one.
    for (const run of cases.toSorted(() => Math.random() - 0.5)) {
      run.before?.();
      const { ms, stdout } = await timed(run.box, run.script, [], { env: run.env });
      const [outcome, kilobytes] = stdout.split(' ');
      assert.equal(outcome, run.outcome, run.name);
      await run.after?.();
      samples.get(run).push({ ms, megabytes: kilobytes / 1024 });
    }
  }
  for (const server of Object.values(servers)) server.close();

  const typical = (run, figure) => median(samples.get(run).map((sample) => sample[figure]));
  const ratio = (run) => typical(run, 'ms') / typical(bare, 'ms');
  const extra = typical(off, 'megabytes') - typical(bare, 'megabytes');
  return [
    { name: `one-line script, median of ${ROUNDS}`, value: typical(bare, 'ms'), unit: 'ms' },
    ...cases.slice(1).map((run) => ({ name: run.name, value: ratio(run), unit: 'x', atMost: run.atMost })),
    { name: 'opted out, more peak memory', value: extra, unit: 'MB', atMost: 2 },
  ];
}
