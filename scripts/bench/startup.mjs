// Whole processes, in interleaved rounds. Each prints its outcome and its peak memory as its one line.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle } from '../../test/support/bundlers.mjs';
import { root, unpack } from '../../test/support/packed.mjs';
import { startReceiver } from '../../test/support/receiver.mjs';
import { CAPTURE, createHost, timed, VALUES } from './host.mjs';
import { differenceOf, trimmedMean } from './measure.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 201);
/** The release that start-up is held against. */
const BASELINE = 'dffb54b';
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

const evlogHost = (url) => `import { createTelemetry } from '@evlog/telemetry';
const telemetry = createTelemetry({ name: 'acme', version: '1.4.0', endpoint: '${url}' });
await telemetry.run('build', () => telemetry.set({ cached: false, files: 212, took: 1840 }));
await telemetry.flush();
${report(`'done'`)}`;

function reference(project, name, source) {
  const box = createHost(project);
  return { name, box, script: box.write('acme.mjs', source), outcome: 'done' };
}

/** `choice` is `on`, `off` or nothing. */
async function host(project, name, url, choice, options = '') {
  const box = createHost(project, url, `commands: ['build'], ${options}`);
  if (choice) await (choice === 'on' ? box.agree() : box.telemetry([choice]));
  const source = `${box.declaration()}await telemetry.main(() => { ${report(`${CAPTURE}.outcome`)} });`;
  return { name, box, script: box.write('acme.mjs', source), outcome: choice === 'on' ? 'queued' : 'inactive' };
}

const bundled = async (run) => ({ ...run, script: await bundle('esbuild, ESM, minified', run.script) });

/** Leaves the yes and the ID, and nothing else. */
function tidy({ data }) {
  for (const name of fs.readdirSync(data)) if (/^(queue|sender|ledger)\./.test(name)) fs.rmSync(path.join(data, name));
}

async function onlyQueueing(project, url) {
  const run = await host(project, 'opted in, only queues', url, 'on');
  // This process stands in for the sender that an earlier run started.
  const lock = () => path.join(run.box.data, `sender.${process.pid}.${Math.floor(os.uptime())}.bench.lock`);
  const before = () => {
    tidy(run.box);
    fs.writeFileSync(lock(), '');
  };
  return { ...run, before, after: () => assert.deepEqual(run.box.senders(), []) };
}

async function onlyCounting(project, url) {
  const run = await host(project, 'anonymous mode, only counts', url, 'on', `anonymous: { every: 'week' }`);
  // A release's first run is sent at once, so that one is got out of the way.
  await run.box.exec(run.script, ['build']);
  while (run.box.senders().length > 0) await sleep(50);
  return { ...run, after: () => assert.deepEqual(run.box.senders(), []) };
}

async function startingSender(project, url) {
  const run = await host(project, 'opted in, starts the sender', url, 'on');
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
  const run = await host(project, 'first run in CI, storing a skip', url);
  const before = () => fs.rmSync(path.dirname(run.box.state), { recursive: true, force: true });
  const after = () => assert.deepEqual(fs.readdirSync(run.box.state), ['consent.json']);
  return { ...run, env: { CI: 'true' }, before, after };
}

async function switchedOff(project, url, variable) {
  const run = await host(project, `opted in, with ${variable}=1`, url, 'on');
  return { ...run, env: { [variable]: '1' }, outcome: 'inactive' };
}

function installEmptyPackage(project) {
  const folder = path.join(project, 'node_modules/empty');
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module", "exports": "./index.js" }');
  fs.writeFileSync(path.join(folder, 'index.js'), 'export {};');
}

/** Each case with its target, if it has one: the most milliseconds that it may take more than on the baseline. */
async function casesIn(project, url) {
  return [
    { ...(await host(project, 'opted out', url, 'off')), atMost: 0 },
    await switchedOff(project, url, 'DO_NOT_TRACK'),
    await switchedOff(project, url, 'CI'),
    await bundled(await host(project, 'opted out, in a minified bundle', url, 'off')),
    await firstRunInCi(project, url),
    { ...(await onlyQueueing(project, url)), atMost: 2 },
    { ...(await onlyCounting(project, url)), atMost: 2 },
    { ...(await startingSender(project, url)), atMost: 2 },
  ];
}

/** A project beside `project` that has the baseline's package. */
function installBaseline(project) {
  const folder = path.join(project, BASELINE);
  unpack(path.join(root, `fixtures/askfirst-${BASELINE}.tgz`), folder);
  return folder;
}

export async function startup(project) {
  installEmptyPackage(project);
  const server = await startReceiver({ keep: false });
  const { url } = server;
  const bare = reference(project, 'one-line script', report(`'done'`));
  const empty = reference(project, 'empty package', `import 'empty';${report(`'done'`)}`);
  const peers = [
    { ...reference(project, '@evlog/telemetry, off', evlogHost(url)), env: { DO_NOT_TRACK: '1' } },
    reference(project, '@evlog/telemetry, on', evlogHost(url)),
    reference(project, 'conf and posthog-node, off', plainHost(url, false)),
    reference(project, 'conf and posthog-node, on', plainHost(url, true)),
  ];
  const current = await casesIn(project, url);
  const baseline = await casesIn(installBaseline(project), url);
  const cases = [bare, empty, ...current, ...baseline, ...peers];

  const samples = new Map(cases.map((run) => [run, []]));
  for (let round = 0; round < ROUNDS; round++) {
    // In a new order each round, so that no case always follows the same one.
    for (const run of cases.toSorted(() => Math.random() - 0.5)) {
      run.before?.();
      const { ms, stdout } = await timed(run.box, run.script, ['build'], { env: run.env });
      const [outcome, kilobytes] = stdout.split(' ');
      assert.equal(outcome, run.outcome, run.name);
      await run.after?.();
      samples.get(run).push({ ms, megabytes: kilobytes / 1024 });
    }
  }
  server.close();

  const typical = (run, figure) => trimmedMean(samples.get(run).map((sample) => sample[figure]));
  const timeOf = (run, name = run.name) => ({ name, value: typical(run, 'ms'), unit: 'ms' });
  const cost = (run) => typical(run, 'ms') - typical(empty, 'ms');
  const share = (name, run, other, atMost) => ({ name, value: cost(run) / cost(other), unit: '', atMost });
  const timesOf = (run) => samples.get(run).map(({ ms }) => ms);
  const more = (name, run, other, atMost) => ({
    name,
    ...differenceOf(timesOf(run), timesOf(other)),
    unit: 'ms',
    atMost,
  });
  const extra = typical(current[0], 'megabytes') - typical(bare, 'megabytes');
  return [
    timeOf(bare, `one-line script, over ${ROUNDS} rounds`),
    timeOf(empty),
    ...current.flatMap((run, at) => [timeOf(run), more(`  more than at ${BASELINE}`, run, baseline[at], run.atMost)]),
    ...current.slice(1, 3).map((run) => more(`${run.name}, more than a no`, run, current[0], 0)),
    ...peers.map((run) => timeOf(run)),
    share("opted out, as a share of @evlog/telemetry's cost", current[0], peers[0], 1),
    share('starting the sender, as such a share', current.at(-1), peers[1], 1),
    { name: 'opted out, more peak memory', value: extra, unit: 'MB', atMost: 2 },
  ];
}
