import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { canUnshare, unshare } from '../support/namespaces.js';
import { root } from '../support/packed.mjs';
import { times } from '../support/report.js';
import { CAPTURE, KEEP_DETAILS, project, receiver, sandbox } from '../support/sandbox.js';
import { DAY_MS, eventOf, post } from '../support/serving.mjs';
import { configIn, deploy, TOKEN } from '../support/worker.mjs';

const WITH_TOKEN = { env: { ASKFIRST_TOKEN: TOKEN } };
const built = (more?) => eventOf('built', { target: 'web' }, more);

async function deployed(options = '') {
  const box = await sandbox({ options: `commands: ['build'], delivery: 'manual', ${options}` });
  const folder = path.join(box.cwd, 'stats');
  let running = null;
  onTestFinished(() => running?.close());
  /** Adds a release, and deploys anew. */
  async function release(more = '', settings?) {
    const written = await box.askfirst(['worker', 'stats', '--declaration', box.host('', more)]);
    await running?.close();
    running = await deploy(folder, settings);
    const { url } = running;
    return { ...running, written, post: (batch) => post(url, JSON.stringify({ batch })) };
  }
  return { box, folder, release, worker: await release() };
}

it('writes one module that imports only from node:, and a configuration that is then left alone', async () => {
  const { box, folder, worker, release } = await deployed();
  const program = fs.readFileSync(path.join(folder, 'worker.mjs'), 'utf8');
  expect(program.match(/^import .*|\brequire\(.*/gm).filter((line) => !/from "node:\w+";$/.test(line))).toEqual([]);
  expect([program.includes('phc_test'), program.includes('node_modules/')]).toEqual([false, false]);
  expect(worker.written.stdout).toContain('npx wrangler deploy --config stats/wrangler.jsonc');
  expect(configIn(folder)).toMatchObject({
    d1_databases: [{ binding: 'DB' }],
    workers_dev: true,
    triggers: { crons: ['7 0 * * *'] },
    observability: { enabled: false, logs: { enabled: false }, traces: { enabled: false } },
  });
  fs.appendFileSync(path.join(folder, 'wrangler.jsonc'), '// Mine\n');

  const next = await release(`version: '1.5.0', events: { deployed: { purpose: 'x' } }`);
  await next.post([built(), eventOf('deployed')]);
  expect(await next.stored()).toHaveLength(2);
  const other = await box.askfirst([
    'worker',
    'stats',
    '--declaration',
    box.host('', `name: 'other', version: '2.0.0'`),
  ]);
  expect(other).toMatchObject({ code: 2, stderr: expect.stringContaining('serves one tool') });
  expect(fs.readdirSync(path.join(folder, 'declarations'))).toEqual(['1.4.0.json', '1.5.0.json']);
  expect(fs.readFileSync(path.join(folder, 'wrangler.jsonc'), 'utf8')).toContain('// Mine');
});

it('admits what a version was declared as before, until that file is deleted', async () => {
  const { folder, release } = await deployed();
  const anonymous = 'anonymous: true, events: {}';
  const batch = () => [built(), eventOf('usage_summary', { period: 'week', counts: {} })];
  const changed = await release(anonymous);
  await changed.post(batch());
  expect(await changed.stored()).toHaveLength(2);
  expect(changed.written.stderr).toContain('until you delete stats/declarations/1.4.0.replaced-1.json');
  fs.rmSync(path.join(folder, 'declarations/1.4.0.replaced-1.json'));
  const retired = await release(anonymous);
  await retired.post(batch());
  expect([(await retired.stored()).length, fs.readdirSync(path.join(folder, 'declarations'))]).toEqual([
    3,
    ['1.4.0.json'],
  ]);
});

it("leaves a stranger's worker.mjs alone, and writes over empty leftovers", async () => {
  const box = await sandbox();
  const at = (name) => path.join(box.cwd, name);
  const write = () => box.askfirst(['worker', '.', '--declaration', box.host('')]);
  fs.writeFileSync(at('worker.mjs'), '// Mine');
  expect(await write()).toMatchObject({ code: 1, stderr: expect.stringContaining('worker.mjs was not written by') });
  expect([fs.readdirSync(box.cwd), fs.readFileSync(at('worker.mjs'), 'utf8')]).toEqual([['worker.mjs'], '// Mine']);
  const files = ['worker.mjs', 'wrangler.jsonc', 'declarations/1.4.0.json'];
  fs.mkdirSync(at('declarations'));
  for (const name of [...files, 'declarations/1.3.0.json']) fs.writeFileSync(at(name), '');
  expect((await write()).code).toBe(0);
  expect(files.filter((name) => fs.statSync(at(name)).size === 0)).toEqual([]);
});

it.skipIf(!canUnshare)('leaves every file as it was on a full disk', async () => {
  const box = await sandbox();
  const write = (more) =>
    `"$0" ${project}/node_modules/askfirst/dist/cli.js worker . --declaration ${box.host('', more)}`;
  const script = `mount -t tmpfs -o size=2m none ${box.cwd}; cd ${box.cwd}; ${write('')} > /dev/null; cp -r . ../before
    cat /dev/zero > filler; ${write('anonymous: true, events: {}')}; echo $?; rm filler; diff -r . ../before`;
  const { stdout, stderr } = await box.exec(...unshare(['--mount', 'sh', '-c', script, process.execPath]));
  expect([stdout, stderr]).toEqual(['5\n', expect.stringContaining('ENOSPC')]);
});

it.each([
  [
    'otlp({ url: URL })',
    `anonymous: true, events: { built: { purpose: 'x', fields: { target: field.oneOf(['web']) } } },`,
    64,
  ],
  ['posthog({ key: "k", host: URL })', '', 400],
])(
  'takes what a real host sends by %s, in halves if need be, and gives the report',
  async (destination, declared, count) => {
    const { box, worker } = await deployed(declared);
    box.options += `destination: ${destination.replace('URL', `'${worker.url}'`)}`;
    await box.run(
      `await telemetry.enable(); telemetry.run('build', () => {}); for (let n = 0; n < ${count}; n++) { ${CAPTURE} }`,
    );
    expect(JSON.parse(await box.run(`${KEEP_DETAILS} await telemetry.command(['send', '--json']);`))).toMatchObject({
      pending: 0,
    });
    const { stdout } = await box.askfirst(
      ['report', worker.url, '--json', '--min-installs=1', '--declaration', box.host('')],
      WITH_TOKEN,
    );
    expect(JSON.parse(stdout)).toMatchObject({
      commands: { build: { runs: { estimate: 1 } } },
      events: { built: { fields: { target: { web: { estimate: declared ? 4 * count : count } } } } },
      input: { skipped: 0, duplicates: 0 },
    });
  },
);

it('stores one row for each uuid, with nothing of its arrival, and erases an ID at either request', async () => {
  const { box, worker } = await deployed();
  const [kept, byHand] = [built(), built()];
  box.options += `destination: otlp({ url: '${worker.url}' })`;
  for (let round = 0; round < 2; round++) expect(await worker.post([kept, byHand])).toBe(200);
  await box.telemetry(['on']);
  await box.telemetry(['send']);
  const { results } = await worker.database.prepare('SELECT * FROM events_v1').all();
  expect(results.map(Object.keys)).toEqual(Array(3).fill(['uuid', 'distinct_id', 'day', 'rest']));
  await expect(worker.database.prepare('SELECT rowid FROM events_v1').all()).rejects.toThrow();
  expect(await box.telemetry(['purge', '--request-deletion'])).toMatchObject({ code: 0 });
  expect(await box.askfirst(['erase', byHand.distinct_id, '--data', worker.url])).toMatchObject({ code: 0 });
  expect(await worker.stored()).toEqual([kept]);
  const many = times(60, () => eventOf('deletion_request'));
  expect([await worker.post(many), await worker.post(many.slice(0, 15))]).toEqual([413, 200]);
});

it('opens a table of format 1 whole', async () => {
  const { worker } = await deployed();
  const fixture = (name) => fs.readFileSync(path.join(root, 'fixtures/worker-v1', name), 'utf8');
  await worker.database.exec(fixture('database.sql'));
  expect(await worker.stored()).toEqual(
    fixture('events.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
  expect((await worker.health()).expiryOnHold).toContain('3 days');
  expect(await worker.database.prepare('SELECT day FROM days_v1 ORDER BY day').raw()).toEqual([[20808], [20811]]);
});

it('deletes one day at a time, and after a shorter retention waits a day', async () => {
  const { worker, release } = await deployed('retentionDays: 10');
  await worker.post(times(10, (daysAgo) => built({ daysAgo })));
  const now = Date.now();
  await worker.trigger(now + DAY_MS);
  expect(await worker.stored()).toHaveLength(9);

  const shorter = await release(`version: '1.5.0', retentionDays: 4`);
  expect(shorter.written.stderr).toContain('all data is kept for 4 days');
  for (const hours of [24, 47]) await shorter.trigger(now + (hours * DAY_MS) / 24);
  expect(await shorter.stored()).toHaveLength(9);
  expect(await shorter.health()).toMatchObject({ ok: false, expiryOnHold: expect.stringContaining('6 days') });
  await shorter.trigger(now + 2 * DAY_MS);
  expect([(await shorter.stored()).length, await shorter.health()]).toEqual([2, { ok: true }]);
});

it('ends a hold at the next daily trigger, even if that comes some seconds sooner', async () => {
  const { worker } = await deployed('retentionDays: 10');
  await worker.post(times(3, (daysAgo) => built({ daysAgo })));
  const dayOfExpiry = Math.floor(Date.now() / DAY_MS) + 10;
  const scheduled = dayOfExpiry * DAY_MS + 7 * 60_000;
  await worker.trigger(scheduled + 50_000);
  expect([(await worker.stored()).length, (await worker.health()).ok]).toEqual([3, false]);
  await worker.trigger(scheduled + DAY_MS + 5000);
  expect([await worker.stored(), await worker.health()]).toEqual([[], { ok: true }]);
});

it('shows a daily trigger that has failed, or has not run', async () => {
  const { worker } = await deployed('retentionDays: 10');
  await worker.post([built({ daysAgo: 9 })]);
  const failed = { ok: false, expiryFailed: expect.stringContaining('daily trigger') };
  await worker.trigger(Date.now() - 1.1 * DAY_MS);
  expect(await worker.health()).toEqual(failed);
  await worker.trigger(Date.now());
  expect(await worker.health()).toEqual({ ok: true });
  await worker.database.exec("CREATE TRIGGER broken BEFORE DELETE ON events_v1 BEGIN SELECT RAISE(FAIL, 'No'); END");
  await worker.trigger(Date.now() + DAY_MS);
  expect([await worker.health(), (await worker.stored()).length]).toEqual([failed, 1]);
});

it('remembers a bounded number of erasures, without their IDs, for a day', async () => {
  const { worker } = await deployed();
  const remembered = () => worker.database.prepare('SELECT * FROM erasures_v1').raw();
  const request = eventOf('deletion_request');
  await worker.health();
  await worker.database.exec(
    `WITH RECURSIVE each (n) AS (SELECT 1 UNION SELECT n + 1 FROM each LIMIT 10000) INSERT INTO erasures_v1 SELECT n, n, 0, 0 FROM each`,
  );
  await worker.post([request]);
  expect(await remembered()).toHaveLength(10_000);
  await worker.trigger(Date.now());
  expect(await remembered()).toHaveLength(1);
  expect(`${await remembered()}`).not.toContain(request.distinct_id.slice(-12));
  await worker.trigger(Date.now() + DAY_MS);
  expect(await remembered()).toEqual([]);
});

it('files an event by the reading of the clock that admitted it', async () => {
  const { folder, worker } = await deployed();
  const { default: module } = await import(path.join(folder, 'worker.mjs'));
  const [event, now] = [built(), Date.now()];
  const request = new Request(worker.url, { method: 'POST', body: JSON.stringify({ batch: [event] }) });
  const clock = vi
    .spyOn(Date, 'now')
    .mockReturnValue(now - 40 * DAY_MS)
    .mockReturnValueOnce(now);
  await module.fetch(request, { DB: worker.database }).finally(() => clock.mockRestore());
  const day = Math.floor(Date.parse(event.timestamp) / DAY_MS);
  expect(await worker.database.prepare('SELECT day FROM events_v1').raw()).toEqual([[day]]);
});

it('answers 503 while the database fails, so that a host keeps its events', async () => {
  const { box, worker } = await deployed();
  box.options += `destination: otlp({ url: '${worker.url}' })`;
  await box.telemetry(['on']);
  await worker.database.exec('CREATE TABLE events_v1 (broken); CREATE TABLE notes_v1 (broken)');
  expect([(await box.telemetry(['send'])).code, (await box.status()).lastDelivery.error]).toEqual([4, 'HTTP 503']);
  expect([(await fetch(`${worker.url}/health`)).status, (await worker.page()).status]).toEqual([503, 503]);
  await worker.database.exec('DROP TABLE events_v1; DROP TABLE notes_v1');
  expect(await box.json(['send'])).toMatchObject({ sent: 1 });
  expect(await worker.stored()).toMatchObject([{ event: 'first_run' }]);
});

describe('the export', () => {
  it('gives nothing without the token, or with no secret set', async () => {
    const { box, worker, release } = await deployed();
    await worker.post([built()]);
    const wrong = [
      {},
      ...['', 'Bearer ', TOKEN, `Bearer ${TOKEN}x`, 'Bearer undefined'].map((authorization) => ({ authorization })),
    ];
    for (const headers of wrong) expect((await worker.page('', headers)).status).toBe(401);
    const refused = await box.askfirst(['report', worker.url], { env: { ASKFIRST_TOKEN: `${TOKEN}x` } });
    expect(refused).toMatchObject({ code: 4, stdout: '', stderr: expect.not.stringContaining(TOKEN) });
    const open = await release('', { token: '' });
    for (const headers of wrong) expect((await open.page('', headers)).status).toBe(403);
  });

  it.each(['', ' ', '\n'])('takes the secret %j for one that is not set', async (EXPORT_TOKEN) => {
    const { folder, worker } = await deployed();
    await worker.post([built()]);
    // `deploy` leaves an empty secret out, so the module is called with its bindings here.
    const { default: module } = await import(path.join(folder, 'worker.mjs'));
    for (const headers of [{}, { authorization: `Bearer ${EXPORT_TOKEN}` }]) {
      const request = new Request(`${worker.url}/export`, { headers });
      const response = await module.fetch(request, { DB: worker.database, EXPORT_TOKEN });
      expect([response.status, await response.json()]).toEqual([
        403,
        { message: 'The secret EXPORT_TOKEN is not set.' },
      ]);
    }
  });

  it('is an error if any page fails, and sends the token neither on nor in the clear', async () => {
    const box = await sandbox();
    const [server, elsewhere] = [await receiver({ parses: false }), await receiver({ parses: false })];
    const first = JSON.stringify({ events: [built()], next: 'a' });
    const report = (url = server.url, env = WITH_TOKEN.env) => box.askfirst(['report', url], { env });
    for (const second of [[503], [200, {}, '{"events":['], [200, {}, first], [307, { location: elsewhere.url }]]) {
      server.answer = ({ url }) => (url.includes('after') ? second : [200, {}, first]);
      expect(await report()).toMatchObject({
        code: 4,
        stdout: '',
        stderr: expect.stringContaining('there is no report'),
      });
    }
    expect(elsewhere.connections).toBe(0);
    // Another spelling of loopback, so that even a failure of this guard reaches no other machine.
    expect(await report(elsewhere.url.replace('127.0.0.1', '[::ffff:127.0.0.1]'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('loopback only'),
    });
    expect(await report(server.url, { ASKFIRST_TOKEN: `${TOKEN}\nx` })).toMatchObject({
      code: 2,
      stderr: expect.not.stringContaining(TOKEN),
    });
    expect((await report(server.url, {})).stderr).toContain('set ASKFIRST_TOKEN');
  });

  it.each([
    [403, 'error code: 1010', /status 403, "error code: 1010".*in front of it/],
    [403, '<html><title>Just a\u001b moment...</title>', /status 403, "Just a moment...".*in front of it/],
    [401, '{"message":"Unauthorized"}', /status 401, "Unauthorized".*in front of it/],
    [403, '{"message":"The secret EXPORT_TOKEN is not set."}', /give the same as ASKFIRST_TOKEN/],
  ])('says what answered %i with %j, and blames the token only if the Worker does', async (status, body, said) => {
    const server = await receiver({ parses: false, answer: () => [status, {}, body] });
    const { code, stderr } = await (await sandbox()).askfirst(['report', server.url], WITH_TOKEN);
    expect([code, stderr]).toEqual([4, expect.stringMatching(said)]);
    expect(stderr.includes('TOKEN')).toBe(body.includes('TOKEN'));
  });
});

it('prints commands in which a shell takes the folder for a name', async () => {
  const box = await sandbox();
  const folder = "$(echo ran) `echo it's`";
  const { stdout } = await box.askfirst(['worker', folder, '--declaration', box.host('')]);
  const [deployCommand] = /npx wrangler deploy.*/.exec(stdout);
  const echoed = await box.exec('sh', ['-c', `npx() { printf %s "$4"; }; ${deployCommand}`]);
  expect(echoed.stdout).toBe(`${folder}/wrangler.jsonc`);
});

it("has the report take a version's present declaration from the folder, and not the one that it replaced", async () => {
  const box = await sandbox();
  for (const purpose of ['Earlier purpose', 'Present purpose']) {
    const module = box.host('', `events: { built: { purpose: '${purpose}' } }`);
    await box.askfirst(['worker', 'stats', '--declaration', module]);
  }
  const flags = ['--declaration', 'stats/declarations', '--min-installs=1'];
  const { stdout } = await box.askfirst(['report', box.write('events.jsonl', JSON.stringify(built())), ...flags]);
  expect(stdout).toContain('Present purpose');
});
