import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { canUnshare, unshare } from '../support/namespaces.js';
import { exactly, reported, times } from '../support/report.js';
import { CAPTURE, KEEP_DETAILS, sandbox } from '../support/sandbox.js';
import { createClock, DAY_MS, eventOf, startServe } from '../support/serving.mjs';

const built = (options?) => eventOf('built', { target: 'web' }, options);
const uuidsOf = (events) => events.map(({ uuid }) => uuid).sort();
const dateOf = (daysAgo) => new Date(Date.now() - daysAgo * DAY_MS).toISOString().slice(0, 10);

async function serving(declared = '', options = {}) {
  const box = await sandbox({ options: declared });
  const start = (more = options, modules = [box.host('')]) => startServe(box, modules, more);
  return { box, start, receiver: await start() };
}

const ANONYMOUS = `events: { built: { purpose: 'x', fields: { target: field.oneOf(['web']) } } }, anonymous: { context: ['runtime'] }`;

it.each([
  ['posthog({ key: "k", host: URL })', ''],
  ['otlp({ url: URL })', ''],
  ['posthog({ key: "k", host: URL })', ANONYMOUS],
  ['otlp({ url: URL })', ANONYMOUS],
])('keeps exactly what a host queued for %s (%#), and the report reads the folder', async (destination, declared) => {
  const { box, receiver } = await serving(`commands: ['build'], delivery: 'manual', ${declared}`);
  box.options += `${declared && ','} destination: ${destination.replace('URL', `'${receiver.url}'`)}`;
  await box.telemetry(['on']);
  await box.run(`await telemetry.run('build', () => { ${CAPTURE} });`);
  expect(JSON.parse(await box.run(`${KEEP_DETAILS} await telemetry.command(['send', '--json']);`))).toMatchObject({
    sent: declared ? 2 : 3,
    pending: 0,
  });
  expect(await receiver.health()).toMatchObject({
    ok: true,
    kept: declared ? 2 : 3,
    removedFields: 0,
    changedValues: 0,
  });
  const { events, commands, input } = await reported(box, receiver.folder, '--min-installs=1');
  // A summary counts a detail four times.
  const web = declared ? expect.objectContaining({ estimate: 4 }) : exactly(1);
  expect([events.built.fields.target, commands.build.runs]).toEqual([{ web }, exactly(1)]);
  expect(input).toMatchObject({ skipped: 0, undated: 0, withoutId: 0 });
  expect([receiver.stdout, receiver.url]).toEqual([
    `Listening on ${receiver.url}\n`,
    expect.stringContaining('//127.0.0.1:'),
  ]);
});

it('keeps a private file for each day, and no address, header or time of arrival', async () => {
  const { receiver } = await serving('retentionDays: 30');
  const batch = [built({ daysAgo: 3 }), built({ daysAgo: 2 })];
  const headers = { 'x-forwarded-for': '192.0.2.7', 'user-agent': 'telltale', cookie: 'telltale' };
  const sent = batch.map((event) => ({
    ...event,
    ip: '192.0.2.7',
    properties: { ...event.properties, $ip: '192.0.2.7' },
  }));
  await fetch(`${receiver.url}/batch/?telltale`, { method: 'POST', headers, body: JSON.stringify({ batch: sent }) });
  await fetch(receiver.url, { method: 'POST', headers, body: 'telltale' });
  expect((await receiver.kill('SIGTERM')).code).toBe(0);
  const names = fs.readdirSync(receiver.folder);
  expect(names).toEqual(['.format.json', `${dateOf(3)}.jsonl`, `${dateOf(2)}.jsonl`]);
  expect(['', ...names].map((name) => fs.statSync(path.join(receiver.folder, name)).mode & 0o777)).toEqual([
    0o700, 0o600, 0o600, 0o600,
  ]);
  expect(receiver.stored()).toEqual(batch);
  expect(receiver.stdout.replace(receiver.url, '') + receiver.stderr).not.toMatch(/\d|telltale/);
});

it('answers only once the lines are synced', async () => {
  const spy = `import fs from 'node:fs';
    fs.fdatasync = (_, done) => setTimeout(done, 50, Object.assign(new Error(), { code: 'EIO' }));`;
  const box = await sandbox();
  const env = { NODE_OPTIONS: `--import=${box.write('spy.mjs', spy)}` };
  const receiver = await startServe(box, [box.host('')], { env });
  expect(await receiver.post([built()])).toBe(503);
  expect(await receiver.health()).toMatchObject({ ok: false, obstacle: 'EIO', kept: 0 });
});

it('loses only a torn line, and refuses a second receiver but not the successor of a killed one', async () => {
  const { box, start, receiver } = await serving();
  const [first, second] = [built(), built()];
  await receiver.post([first]);
  await expect(start()).rejects.toThrow('Another receiver is using');
  await receiver.kill();
  fs.appendFileSync(path.join(receiver.folder, `${dateOf(0)}.jsonl`), '{"event":"built","properties":{"tags":[');
  expect(await (await start()).post([second])).toBe(200);
  expect((await reported(box, receiver.folder, '--min-installs=1')).input).toMatchObject({ events: 2, skipped: 1 });
});

it.skipIf(!canUnshare)(
  'refuses a second receiver in another container, but not the successor of a killed one',
  async () => {
    const box = await sandbox();
    const before = unshare(['--pid', '--fork', '--kill-child', '--mount-proc']).flat();
    const first = await startServe(box, [box.host('')], { before });
    await expect(startServe(box, [box.host('')], { before })).rejects.toThrow('Another receiver is using');
    await first.kill();
    expect(await (await startServe(box, [box.host('')])).post([built()])).toBe(200);
  },
);

it('answers 503 past --max-size, so that a host keeps its events, and still erases', async () => {
  const { box, receiver } = await serving(`delivery: 'manual'`, { flags: ['--max-size', '1kB'] });
  const batch = times(5, () => built());
  expect([await receiver.post(batch), await receiver.post([built()])]).toEqual([200, 503]);
  box.options += `, destination: otlp({ url: '${receiver.url}' })`;
  await box.telemetry(['on']);
  expect((await box.telemetry(['send'])).code).toBe(4);
  expect(await box.status()).toMatchObject({ queued: 1, lost: 0 });
  expect(await receiver.post([eventOf('deletion_request', {}, { distinct_id: batch[0].distinct_id })])).toBe(200);
  await expect.poll(() => uuidsOf(receiver.stored())).toEqual(uuidsOf(batch.slice(1)));
  fs.rmSync(path.join(receiver.folder, `${dateOf(0)}.jsonl`));
  await expect.poll(() => receiver.post([built()])).toBe(200);
});

it.skipIf(!canUnshare)('answers 503 on a full disk, erases there, and goes on when there is room', async () => {
  const box = await sandbox();
  const [program, args] = unshare([
    '--mount',
    'sh',
    '-c',
    `mount -t tmpfs -o size=64k none ${box.cwd}; exec "$@"`,
    '-',
  ]);
  const receiver = await startServe(box, [box.host('')], { data: box.cwd, before: [program, ...args] });
  const inside = `/proc/${receiver.child.pid}/root${box.cwd}`;
  fs.writeFileSync(`${inside}/.filler`, Buffer.alloc(40_000));
  const distinct_id = crypto.randomUUID();
  const kept = [];
  for (let batch = [built({ distinct_id })]; (await receiver.post(batch)) === 200; batch = times(7, () => built()))
    kept.push(...batch);
  expect(await receiver.health()).toMatchObject({ ok: false, obstacle: 'ENOSPC' });
  expect(await receiver.post([eventOf('deletion_request', {}, { distinct_id })])).toBe(200);
  const text = () => fs.readFileSync(`${inside}/${dateOf(0)}.jsonl`, 'utf8');
  await expect.poll(text).not.toContain(distinct_id);
  fs.rmSync(`${inside}/.filler`);
  kept.push(built());
  expect(await receiver.post(kept.slice(-1))).toBe(200);
  expect(kept.slice(1).filter((event) => !text().split('\n').includes(JSON.stringify(event)))).toEqual([]);
});

describe('retention', () => {
  it('is the shortest that is declared, at start and for what arrives late', async () => {
    const { box, start, receiver } = await serving('retentionDays: 90');
    const [old, recent] = [built({ daysAgo: 31 }), built({ daysAgo: 28 })];
    await receiver.post([old, recent]);
    await receiver.kill();
    const next = await start({}, [box.host(''), box.host('', 'retentionDays: 30')]);
    expect(next.stored()).toEqual([recent]);
    expect(await next.post([old])).toBe(200);
    expect([next.stored(), (await next.health()).lateEvents]).toEqual([[recent], 1]);
  });

  it('holds while it runs, also for an event from a clock that is ahead', async () => {
    const box = await sandbox({ options: 'retentionDays: 3' });
    const { env, set } = createClock(box);
    const receiver = await startServe(box, [box.host('')], { env });
    await receiver.post([built(), built({ daysAgo: -20 }), built({ daysAgo: -400 })]);
    expect(receiver.stored()).toHaveLength(2);
    set(3);
    await expect.poll(() => receiver.stored()).toEqual([]);
  });
});

describe('erasure', () => {
  it("follows a user's purge, leaves nothing of the ID, and drops what was still on its way", async () => {
    const { box, receiver } = await serving(`delivery: 'manual'`);
    box.options += `, destination: otlp({ url: '${receiver.url}' })`;
    const { id: distinct_id } = await box.json(['on']);
    await box.telemetry(['send']);
    const others = [
      built({ daysAgo: 1 }),
      built(),
      built({ uuid: distinct_id.replace(/.$/, (last) => (last === '0' ? '1' : '0')) }),
    ];
    await receiver.post([others[0], built({ distinct_id, daysAgo: 1 }), others[1], built({ distinct_id }), others[2]]);
    expect((await box.telemetry(['purge', '--request-deletion'])).code).toBe(0);
    await receiver.post([built({ distinct_id })]);
    await expect.poll(() => receiver.everything()).not.toContain(distinct_id);
    expect(receiver.stored()).toEqual(others);
    expect((await reported(box, receiver.folder, '--min-installs=1')).input).toMatchObject({ events: 3, skipped: 0 });
  });

  it('is finished after a kill that follows the answer at once', async () => {
    const { start, receiver } = await serving();
    const event = built();
    await receiver.post([event, eventOf('deletion_request', {}, { distinct_id: event.distinct_id })]);
    await receiver.kill();
    expect((await start()).everything()).not.toContain(event.distinct_id);
  });

  it('can be done by hand, while the receiver appends to the same large file', async () => {
    const { box, receiver } = await serving();
    const distinct_id = crypto.randomUUID();
    const kept = [];
    async function postSome(more = {}) {
      const batch = times(1000, (n) => built(n % 3 === 0 ? more : {}));
      expect(await receiver.post(batch)).toBe(200);
      kept.push(...batch.filter((event) => event.distinct_id !== distinct_id));
    }
    for (let turn = 0; turn < 15; turn++) await postSome({ distinct_id });
    const erasing = box.start('../../node_modules/askfirst/dist/cli.js', [
      'erase',
      distinct_id.toUpperCase(),
      '--data',
      receiver.folder,
    ]);
    while (erasing.child.exitCode === null) await postSome();
    expect(await erasing.done).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Erased \d+ events/) });
    expect(receiver.everything()).not.toContain(distinct_id);
    expect(uuidsOf(receiver.stored())).toEqual(uuidsOf(kept));
  });
});

describe('the folder of format 1', () => {
  const FIXTURE = path.join(import.meta.dirname, '../../fixtures/receiver-v1');
  const idOf = (number) => `00000000-0000-4000-8000-00000000010${number}`;

  it('opens whole, with its torn line, its erased lines and its open request', async () => {
    const box = await sandbox();
    const data = path.join(box.root, 'events');
    fs.cpSync(FIXTURE, data, { recursive: true });
    expect((await reported(box, data, '--min-installs=1')).input).toMatchObject({
      events: 3,
      summaries: 1,
      skipped: 1,
    });
    const receiver = await startServe(box, [box.host('')], { data });
    expect(receiver.everything()).not.toContain(idOf(2));
    expect((await box.askfirst(['erase', idOf(1), '--data', data])).stdout).toContain('Erased 2 events');
    expect((await reported(box, data, '--min-installs=1')).input).toMatchObject({ events: 0, summaries: 1 });
  });

  it('is left alone if it belongs to another tool or program', async () => {
    const { box, start, receiver } = await serving();
    await receiver.post([built({ daysAgo: 9 })]);
    await receiver.kill();
    await expect(start({}, [box.host('', `name: 'other', retentionDays: 3`)])).rejects.toThrow(
      'has the events of acme',
    );
    fs.writeFileSync(path.join(box.cwd, '2025-01-01.jsonl'), '{"mine":1}\n');
    await expect(start({ data: box.cwd }, [box.host('', 'retentionDays: 3')])).rejects.toThrow("no receiver's file");
    expect([receiver.stored().length, fs.readdirSync(box.cwd)]).toEqual([1, ['2025-01-01.jsonl']]);
  });

  it('is left alone if a later version wrote it', async () => {
    const box = await sandbox();
    fs.writeFileSync(path.join(box.cwd, '.format.json'), '{"version":2}');
    await expect(startServe(box, [box.host('')], { data: box.cwd })).rejects.toThrow('newer askfirst');
    expect((await box.askfirst(['erase', idOf(1), '--data', box.cwd])).stderr).toContain('newer askfirst');
    expect(fs.readdirSync(box.cwd)).toEqual(['.format.json']);
  });
});

it('stores no decision when the declaration that it loads runs the tool', async () => {
  const box = await sandbox();
  await startServe(box, [box.write('all.mjs', `${box.declaration()} await telemetry.main(() => { ${CAPTURE} });`)]);
  expect(box.files()).toEqual([]);
});

it('is not healthy once its folder is gone', async () => {
  const { receiver } = await serving();
  fs.rmSync(receiver.folder, { recursive: true });
  await expect.poll(receiver.health).toMatchObject({ ok: false, obstacle: 'ENOENT' });
});

it.each([
  [['serve', '--data', 'events'], 2, 'Give --declaration and --data'],
  [['serve', '--data=events', '--declaration=missing.mjs'], 5, 'does not exist'],
  [['serve', '--data=events', '--declaration=a.mjs', '--max-size=big'], 2, 'takes a size'],
  [['erase', '../etc', '--data', '.'], 2, 'An ID is a UUID'],
  [['erase', crypto.randomUUID(), '--data', '.'], 5, "no receiver's folder"],
])('refuses the arguments (%#)', async (args, code, message) => {
  const box = await sandbox();
  expect(await box.askfirst(args)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(fs.readdirSync(box.cwd)).toEqual([]);
});
