// Tools send through a gateway that often answers by itself, to a receiver that gets a release's declaration late.
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSandbox } from '../../test/support/box.mjs';
import { startServe } from '../../test/support/serving.mjs';
import { deploy } from '../../test/support/worker.mjs';
import { pick } from './tools.mjs';

const RUNS_OF_USER = 40;
const EVENTS_OF_RUN = 5;
const SHARE_OF_ERRORS = 0.25;
const DRAIN_MS = 3 * 60_000;

/** What gateways, firewalls and portals answer. None of them says that the batch is at fault. */
const GATEWAY_ERRORS = [
  [408, ''],
  [401, '{"message":"Unauthorized"}'],
  [404, '{"message":"no Route matched with those values"}'],
  [500, '{"message":"Internal server error"}'],
  [403, 'error code: 1010'],
  [422, '{"code":3}'],
  [502, '<html><body>Bad gateway</body></html>'],
  [400, '<html><body>The plain HTTP request was sent to HTTPS port</body></html>'],
  [200, '<html><body>Sign in</body></html>'],
];

const SERIAL = 'serial: field.integer({ min: 0, max: 1e9 })';
const RELEASES = {
  old: `version: '1.4.0', commands: ['build'], events: { built: { purpose: 'Time builds', fields: { ${SERIAL} } } }`,
  new: `version: '1.5.0', commands: ['build', 'deploy'], events: {
    built: { purpose: 'Time builds', fields: { ${SERIAL}, cached: field.boolean() } },
    deployed: { purpose: 'Count deployments', fields: { ${SERIAL} } },
  }`,
};

/** What a run does: its release, its command, and the event that it captures. */
const KINDS = [
  ['old', 'build', 'built', {}],
  ['new', 'build', 'built', {}],
  ['new', 'build', 'built', { cached: true }],
  ['new', 'deploy', 'deployed', {}],
];

const DESTINATIONS = [(url) => `posthog({ key: 'k', host: '${url}' })`, (url) => `otlp({ url: '${url}' })`];

/** Each starts a receiver for some declaration modules, on the data that it had before. */
const RECEIVERS = {
  async serve(box, modules) {
    const receiver = await startServe(box, modules);
    return Object.assign(receiver, { close: () => receiver.kill('SIGTERM') });
  },
  async 'the Worker'(box, modules) {
    await box.askfirst(['worker', 'stats', '--declaration', modules.at(-1)]);
    return deploy(path.join(box.cwd, 'stats'));
  },
};

/** Passes requests on to `gateway.target`, but for a share of them while `gateway.isFaulty`. */
async function startGateway() {
  const gateway = { target: '', isFaulty: true, errors: 0, postponed: 0 };
  const server = http.createServer((request, response) => {
    if (gateway.isFaulty && Math.random() < SHARE_OF_ERRORS) {
      const [status, body] = pick(GATEWAY_ERRORS);
      gateway.errors++;
      return void request.resume().on('end', () => response.writeHead(status).end(body));
    }
    const { method, headers } = request;
    const onward = http.request(gateway.target + request.url, { method, headers, agent: false }, (answer) => {
      if (answer.statusCode === 503) gateway.postponed++;
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward.on('error', () => response.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(gateway, { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() });
}

/** Runs the tool again and again for one user, and adds the events that it queued to `expected`, by their serial numbers. */
async function use(box, delivery, expected) {
  for (let run = 0; run < RUNS_OF_USER; run++) {
    const [release, command, event, fields] = pick(KINDS);
    const serials = Array.from({ length: EVENTS_OF_RUN }, (_, at) => expected.size + at);
    for (const serial of serials) expected.set(serial, { release, command, event, fields });
    const captures = serials.map((serial) => `telemetry.capture('${event}', ${JSON.stringify({ serial, ...fields })})`);
    const body = `await telemetry.run('${command}', () => console.log([${captures}].map(({ outcome }) => outcome).join()));`;
    const outcomes = await box.run(body, { options: `${RELEASES[release]}, delivery: '${delivery}'` });
    if (!/^(queued,?)+$/.test(outcomes)) throw new Error(`A run of ${release} gave ${outcomes}.`);
    await sleep(Math.random() * 400);
  }
}

/** Has each user flush until `isDone` holds, or the time is up. */
async function drain(users, isDone) {
  for (const start = Date.now(); !(await isDone()) && Date.now() - start < DRAIN_MS; await sleep(300)) {
    for (const user of users) await user.run('await telemetry.flush();', { options: RELEASES.new });
  }
}

async function play(project, startReceiver) {
  const gateway = await startGateway();
  const maintainer = createSandbox(project, gateway.url);
  const modules = Object.values(RELEASES).map((options) => maintainer.host('', options));
  let receiver = await startReceiver(maintainer, modules.slice(0, 1));
  gateway.target = receiver.url;
  const expected = new Map();
  const users = [];
  const using = DESTINATIONS.flatMap((destination) =>
    ['background', 'inline'].map(async (delivery) => {
      const user = createSandbox(project, gateway.url, { options: `destination: ${destination(gateway.url)}` });
      users.push(user);
      await user.run('await telemetry.enable();', { options: RELEASES.new });
      await use(user, delivery, expected);
    }),
  );
  await Promise.all(using);

  // What is captured behind postponed batches must arrive while the receiver still lags.
  const statuses = () => Promise.all(users.map((user) => user.status()));
  const storedBySerial = async () =>
    new Map((await receiver.stored()).map((event) => [event.properties.serial, event]));
  gateway.isFaulty = false;
  const lateSerials = users.map((_, at) => expected.size + at);
  for (const [at, user] of users.entries()) {
    expected.set(lateSerials[at], { event: 'built', fields: {} });
    const body = `telemetry.capture('built', { serial: ${lateSerials[at]} });`;
    await user.run(`await telemetry.flush({ timeoutMs: 60_000 }); ${body}`, { options: RELEASES.old });
  }
  const keptWaiting = async () => {
    const stored = await storedBySerial();
    return lateSerials.filter((serial) => !stored.has(serial)).length;
  };
  await drain(users, async () => (await keptWaiting()) === 0);
  const whileLagging = { blocked: await keptWaiting(), health: await receiver.health(), statuses: await statuses() };

  await receiver.close();
  receiver = await startReceiver(maintainer, modules);
  Object.assign(gateway, { target: receiver.url, isFaulty: true });
  await drain(users, async () => (await statuses()).every(({ queued }) => queued === 0));
  const [stored, all, after] = [await storedBySerial(), await receiver.stored(), await statuses()];
  await receiver.close();
  gateway.close();
  for (const box of [maintainer, ...users]) box.close();

  const isWhole = ([serial, { event, fields }]) =>
    stored.get(serial)?.event === event && stored.get(serial).properties.cached === fields.cached;
  const deployments = new Set(all.filter(({ properties }) => properties.command === 'deploy').map(({ uuid }) => uuid));
  const deployed = [...expected.values()].filter(({ command }) => command === 'deploy').length / EVENTS_OF_RUN;
  const sum = (list, name) => list.reduce((total, each) => total + each[name], 0);
  return {
    figures: {
      'events captured': expected.size,
      "errors of the gateway's own": gateway.errors,
      'answers that postponed a batch': gateway.postponed,
      'events that waited for the declaration': sum(whileLagging.statuses, 'queued'),
    },
    faults: {
      'events that are missing, or lack a field': [...expected].filter((entry) => !isWhole(entry)).length,
      'runs of the new command that are missing': deployed - deployments.size,
      'events that waited behind postponed ones': whileLagging.blocked,
      'events counted as lost': sum(after, 'lost'),
      '/health was ok while it lagged': Number(whileLagging.health.ok),
    },
  };
}

export async function lagging(project) {
  const result = { figures: {}, faults: {} };
  for (const [name, startReceiver] of Object.entries(RECEIVERS)) {
    for (const [kind, values] of Object.entries(await play(project, startReceiver))) {
      for (const [about, value] of Object.entries(values)) result[kind][`${name}: ${about}`] = value;
    }
  }
  return result;
}
