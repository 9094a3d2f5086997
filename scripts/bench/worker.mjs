// The Worker against Cloudflare's free plan. workerd tells no request's CPU time, so the same module runs in Node here.
import assert from 'node:assert/strict';
import path from 'node:path';
import { createSandbox } from '../../test/support/box.mjs';
import { withDetailsDrawn } from '../../test/support/details.mjs';
import { chance } from '../../test/support/population.mjs';
import { DAY_MS, eventOf } from '../../test/support/serving.mjs';
import { logsOf } from '../../test/support/wire.mjs';
import { deploy } from '../../test/support/worker.mjs';
import { median } from './measure.mjs';

const COMMANDS = ['build', 'test', 'lint', 'dev', 'deploy', 'db migrate', 'init', 'publish'];
/** The size grows in step with the installs, of which 10,000 must fit. */
const INSTALLS = 2000;
/** The most rows that the manual says fit: single events that are kept for a year. */
const EVENTS_A_DAY = 3800;
const CONTEXT = {
  app_version: '1.4.0',
  os: 'linux',
  arch: 'x64',
  runtime: 'node',
  runtime_major: 22,
  schema_version: 1,
  sample_rate: 1,
  env_kind: 'interactive',
  env_markers: { has_ci_env: false, has_cloud_ide_env: false, is_container: false, has_tty: true, has_display: true },
};

/** Serves one request in a new process, after Node has loaded its own `Request`, and prints what that took. */
const COLD = `import fs from 'node:fs';
import worker from './work/stats/worker.mjs';
const { path, body, rows } = JSON.parse(fs.readFileSync(process.argv[2]));
const init = body ? { method: 'POST', body: Buffer.from(body) } : { headers: { authorization: 'Bearer t' } };
for (let n = 0; n < 20; n++) for await (const _ of new Request('http://127.0.0.1/', { method: 'POST', body: await new Response('x').text() }).body);
await new Promise((resolve) => setTimeout(resolve, 100));
let queries = 0;
const DB = { prepare: () => ({ bind: () => ({ raw: async () => (queries++, rows ?? []) }) }) };
const request = new Request('http://127.0.0.1' + path, init);
const start = performance.now();
const { status } = await worker.fetch(request, { DB, EXPORT_TOKEN: 't' });
console.log(JSON.stringify({ status, queries, ms: performance.now() - start }));`;

/** The `counts` of so many commands, each of which ran up to 2 ** `doublings` times. */
function countsOf({ random }, commands, doublings) {
  const count = () => 2 ** Math.floor(random() * (doublings + 1));
  const cells = (...labels) =>
    Object.fromEntries(
      labels.filter((_, at) => at === 0 || (doublings > 0 && random() < 0.5)).map((label) => [label, count()]),
    );
  const counts = {};
  for (const command of COMMANDS.toSorted(() => random() - 0.5).slice(0, commands)) {
    const fields = {
      duration_ms: cells('1s_10s', '100ms_1s', '10s_1m'),
      agent: cells('none', 'claude_code', 'cursor'),
      flags: cells('watch', 'json'),
    };
    counts[`command_executed:${command}`] = { total: count(), fields };
  }
  return counts;
}

/** What an install sends in two weeks with one upgrade: two summaries, one of the other release, and a first run. */
function fortnightOf(dice) {
  const { random, pick } = dice;
  function sent(event, own, counts) {
    const runtime = random() < 0.25 && { runtime: 'node', runtime_major: 22 };
    const context = { app_version: '1.4.2', os: pick({ linux: 1, darwin: 1 }), ...runtime };
    return eventOf(event, withDetailsDrawn({ ...own, ...context, counts }, random));
  }
  const week = { period: 'week', install_age: pick({ older: 3, half_year: 1 }), first_in_month: random() < 0.25 };
  return [
    sent('usage_summary', week, countsOf(dice, 6, 5)),
    sent('usage_summary', week, countsOf(dice, 6, 5)),
    sent('usage_summary', { ...week, first_in_month: false, another_release: true }, countsOf(dice, 3, 3)),
    sent('release_first_run', { newcomer: false }, countsOf(dice, 1, 0)),
  ];
}

/** As many events as fill one of a host's files of 128 KiB. */
function fullestBatch(propertiesOf) {
  const batch = [];
  while (JSON.stringify(batch).length < 128 * 1024)
    batch.push(eventOf('built', { ...propertiesOf(batch.length), ...CONTEXT }));
  return batch;
}

/** The rows that D1 reads in a day with a year's events: scaled up from what intake, the trigger and an export read here. */
async function rowsReadInADay(file, database, batch) {
  const { default: module } = await import(file);
  let rowsRead = 0;
  async function raw(sql, values) {
    const { results, meta } = await database
      .prepare(sql)
      .bind(...values)
      .all();
    rowsRead += meta.rows_read;
    return results.map(Object.values);
  }
  const bindings = {
    DB: { prepare: (sql) => ({ bind: (...values) => ({ raw: () => raw(sql, values) }) }) },
    EXPORT_TOKEN: 't',
  };
  const ask = async (route, init) =>
    (await module.fetch(new Request(`http://127.0.0.1${route}`, init), bindings)).json();
  const count = () => database.prepare('SELECT count(*) AS rows FROM events_v1').first('rows');

  for (const event of batch) await ask('/', { method: 'POST', body: JSON.stringify({ batch: [event] }) });
  const intake = (rowsRead / batch.length) * EVENTS_A_DAY;
  const stored = await count();
  rowsRead = 0;
  for (let next = ''; next !== null; )
    ({ next } = await ask(`/export?after=${next}`, { headers: { authorization: 'Bearer t' } }));
  await module.scheduled({ scheduledTime: Date.now() + DAY_MS }, bindings);
  assert.ok((await count()) < stored, 'A day has expired.');
  return intake + (rowsRead / stored) * EVENTS_A_DAY * 365;
}

export async function worker(project) {
  const box = createSandbox(project, 'http://127.0.0.1:1', {
    options: `commands: ${JSON.stringify(COMMANDS)}, flags: ['watch', 'json'], retentionDays: 365`,
  });
  for (const release of [`version: '1.3.0', anonymous: true, events: {}`, ''])
    await box.askfirst(['worker', 'stats', '--declaration', box.host('', release)]);
  const program = box.write('cold.mjs', COLD);
  let mostQueries = 0;
  async function cold(request) {
    const file = box.write('request.json', JSON.stringify({ path: '/', ...request }));
    const runs = [];
    for (let turn = 0; turn < 7; turn++) runs.push(JSON.parse((await box.exec(program, [file])).stdout));
    mostQueries = Math.max(mostQueries, runs[0].queries);
    return { status: runs[0].status, ms: median(runs.map(({ ms }) => ms)) };
  }
  const asOtlp = (events) => ({ body: JSON.stringify({ resourceLogs: events.map((event) => logsOf([event])) }) });
  /** The slowest request while a host halves its batch until it is taken. */
  async function inHalves(name, batch) {
    const { status, ms } = await cold(asOtlp(batch));
    if (status === 200)
      return { name: `${name} (${batch.length} events are taken)`, value: ms, unit: 'ms', atMost: 10 };
    assert.equal(status, 413);
    const half = await inHalves(name, batch.slice(0, Math.ceil(batch.length / 2)));
    return { ...half, value: Math.max(ms, half.value) };
  }

  const dice = chance(1);
  const summaries = Array.from({ length: 125 }, () => fortnightOf(dice)).flat();
  const summary = await cold(asOtlp([summaries[0]]));
  const closed = await inHalves(
    'closed fields, in halves',
    fullestBatch((n) => ({ target: 'web', n })),
  );
  const text = await inHalves(
    'free text, in halves',
    fullestBatch((n) => ({ note: `Step ${n} of the build could not finish, since a module was missing. `.repeat(3) })),
  );
  await cold({ body: JSON.stringify({ batch: Array.from({ length: 20 }, () => eventOf('deletion_request')) }) });

  // A year of rows, as the Worker packs them, with new IDs in random order, in the real D1.
  const running = await deploy(path.join(box.cwd, 'stats'));
  const sizeWith = async (events, total) => {
    await running.database.exec('DROP TABLE IF EXISTS events_v1');
    for (const event of events)
      assert.equal(
        (await fetch(running.url, { method: 'POST', body: JSON.stringify({ batch: [event] }) })).status,
        200,
      );
    const copy = `INSERT INTO events_v1 SELECT randomblob(16), randomblob(16), ${Math.floor(Date.now() / DAY_MS)} - abs(random() % 365), rest FROM events_v1 LIMIT ?`;
    let meta;
    for (let rows = events.length, more = rows; rows < total; rows += more) {
      more = Math.min(rows, 20_000, total - rows);
      ({ meta } = await running.database.prepare(copy).bind(more).run());
    }
    return meta.size_after;
  };
  const single = await sizeWith(
    fullestBatch((n) => ({ target: 'web', n })),
    100_000,
  );
  const rowsRead = await rowsReadInADay(
    path.join(box.cwd, 'stats/worker.mjs'),
    running.database,
    fullestBatch((n) => ({ target: 'web', n })).slice(0, 20),
  );
  const year = await sizeWith(summaries, INSTALLS * 26 * 4);
  const rows = await running.database
    .prepare('SELECT hex(uuid), hex(distinct_id), hex(rest) FROM events_v1 LIMIT 100')
    .raw();
  const page = await cold({ path: '/export', rows });
  await running.close();
  box.close();
  assert.deepEqual([summary.status, page.status], [200, 200]);
  const bytes = median(summaries.filter((_, at) => at % 4 === 0).map((each) => JSON.stringify(each).length));
  return [
    { name: `a summary of ${bytes} bytes, cold`, value: summary.ms, unit: 'ms', atMost: 5 },
    closed,
    text,
    { name: 'a page of the export, cold', value: page.ms, unit: 'ms', atMost: 10 },
    { name: 'the most queries of a request', value: mostQueries, unit: '', atMost: 50 },
    { name: `a year of ${INSTALLS} installs`, value: year / 1e6, unit: 'MB', atMost: 500 * (INSTALLS / 10_000) },
    { name: `rows read in a day, at ${EVENTS_A_DAY} events a day`, value: rowsRead / 1e6, unit: 'M', atMost: 5 },
    { name: '100,000 single events', value: single / 1e6, unit: 'MB' },
  ];
}
