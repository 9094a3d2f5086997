// `askfirst serve` under 50 connections, against a bare server that parses, appends and syncs the same batches.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { createSandbox } from '../../test/support/box.mjs';
import { DECLARATION, population } from '../../test/support/population.mjs';
import { addressOf, eventOf, post, startServe } from '../../test/support/serving.mjs';
import { logsOf } from '../../test/support/wire.mjs';
import { median } from './measure.mjs';

const CONNECTIONS = 50;
const TURNS = 5;

const BARE = `import fs from 'node:fs/promises';
import http from 'node:http';
const file = await fs.open('bare.jsonl', 'a');
const server = http.createServer(async (request, response) => {
  const { batch, resourceLogs } = JSON.parse(Buffer.concat(await request.toArray()));
  await file.write((batch ?? resourceLogs).map((event) => JSON.stringify(event) + '\\n').join(''));
  await file.datasync();
  response.end('{}');
}).listen(0, '127.0.0.1', () => console.log('Listening on http://127.0.0.1:' + server.address().port));`;

const NO_PERSON = { $process_person_profile: false, $geoip_disable: true, $ip: '0.0.0.0' };
const forPosthog = (event) => ({ ...event, properties: { ...event.properties, ...NO_PERSON } });

/** Bodies of `size` made-up events each, all of today. */
function bodiesOf(size, protocol) {
  const events = [...population({ installs: 200 })].map(({ event, distinct_id, properties }) =>
    eventOf(event, properties, { distinct_id }),
  );
  const batches = Array.from({ length: Math.floor(events.length / size) }, (_, at) =>
    events.slice(at * size, (at + 1) * size),
  );
  return batches.map((batch) =>
    Buffer.from(
      JSON.stringify(
        protocol === 'otlp'
          ? { resourceLogs: batch.map((event) => logsOf([event])) }
          : { batch: batch.map(forPosthog) },
      ),
    ),
  );
}

/** Posts `count` of the bodies, and gives the seconds that it took. */
async function load(url, bodies, count) {
  const agent = new http.Agent({ keepAlive: true });
  const start = performance.now();
  let next = 0;
  async function connection() {
    while (next < count) assert.equal(await post(url, bodies[next++ % bodies.length], { agent }), 200);
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  agent.destroy();
  return (performance.now() - start) / 1000;
}

const peakOf = ({ child }) =>
  Number(/VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;

async function inSandbox(project, measure) {
  const box = createSandbox(project, '');
  try {
    return await measure(box, await startServe(box, [box.write('acme.mjs', DECLARATION)]));
  } finally {
    box.close();
  }
}

const speed = (project, protocol, size, requests) =>
  inSandbox(project, async (box, ours) => {
    const bare = await addressOf(box.start(box.write('bare.mjs', BARE)));
    const bodies = bodiesOf(size, protocol);
    const turns = [];
    for (let turn = 0; turn < TURNS; turn++)
      turns.push([await load(bare, bodies, requests), await load(ours.url, bodies, requests)]);
    assert.equal((await ours.health()).kept, TURNS * requests * size);
    const name = `${protocol}, ${size} in a batch`;
    return [
      {
        name: `${name}, events a second`,
        value: (requests * size) / median(turns.map(([, own]) => own)) / 1000,
        unit: 'k',
      },
      {
        name: `${name}, to the bare server`,
        value: median(turns.map(([theirs, own]) => theirs / own)),
        unit: 'x',
        atLeast: 0.5,
      },
    ];
  });

const memory = (project) =>
  inSandbox(project, async (box, ours) => {
    const bodies = bodiesOf(50, 'posthog');
    await load(ours.url, bodies, 4000);
    const small = peakOf(ours);
    await load(ours.url, bodies, 36_000);
    const large = peakOf(ours);
    const start = performance.now();
    const { code } = await box.askfirst(['erase', JSON.parse(bodies[0]).batch[0].distinct_id, '--data', ours.folder]);
    assert.equal(code, 0);
    const bytes = fs
      .readdirSync(ours.folder)
      .reduce((sum, name) => sum + fs.statSync(path.join(ours.folder, name)).size, 0);
    return [
      { name: 'peak memory after 200,000 events', value: small, unit: 'MB', atMost: 150 },
      {
        name: 'peak memory after ten times as many',
        value: large,
        unit: 'MB',
        atMost: Math.min(150, Math.round(small * 1.15)),
      },
      { name: 'erasing an ID, for each GB', value: (performance.now() - start) / 1000 / (bytes / 1e9), unit: 's' },
    ];
  });

export async function receiver(project) {
  return [
    ...(await speed(project, 'posthog', 2, 6000)),
    ...(await speed(project, 'posthog', 50, 1500)),
    ...(await speed(project, 'otlp', 50, 600)),
    ...(await memory(project)),
  ];
}
