// One table of requests and right answers, for `serve`, the Worker and `askfirst/receiver`.
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { resultOf } from '../../src/destinations/reply.js';
import { once as callOnce } from '../../src/platform/attempt.js';
import { createReceiver } from '../../src/receiver/index.js';
import { times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { DAY_MS, eventOf, startServe } from '../support/serving.mjs';
import { datedLater, logsOf } from '../support/wire.mjs';
import { deploy } from '../support/worker.mjs';

const MIB = 1024 * 1024;
const GZIP = { 'content-encoding': 'gzip' };
const built = (properties = {}, more?) => eventOf('built', properties, more);
const batchOf = (...batch) => JSON.stringify({ batch });
const message = (text) => ({ message: expect.stringContaining(text) });

/** Each row: what it is, the body, its headers, the status, the answer, and the properties of the events that it adds. */
function table() {
  const [twice, doomed] = [built({ n: 2 }), built({ n: 3 })];
  const erasing = eventOf('deletion_request', {}, { distinct_id: doomed.distinct_id });
  const ofDoomed = (n, minutes) => built({ n }, { distinct_id: doomed.distinct_id, daysAgo: -minutes / 1440 });
  const ahead = built({ n: 9 }, { daysAgo: -0.1 });
  const erasingAhead = { ...ahead, event: 'deletion_request' };
  const erased = { partialSuccess: { rejectedLogRecords: 1, errorMessage: expect.stringContaining('erased') } };
  const ligatures = Array.from({ length: 1200 }, () => built({ note: '\ufdfa'.repeat(200) }));
  const partly = { partialSuccess: { rejectedLogRecords: 1, errorMessage: 'Dropped: 1 not declared.' } };
  return [
    [
      'an event',
      batchOf(built({ target: 'odd', n: 1, note: 'größer', more: 1 })),
      {},
      200,
      {},
      [{ target: 'other', n: 1, note: 'größer' }],
    ],
    [
      'OTLP, in part',
      JSON.stringify({ resourceLogs: [logsOf([built({ n: 5 }), eventOf('odd')])] }),
      {},
      200,
      partly,
      [{ n: 5 }],
    ],
    ['no logs', '{}', {}, 200, {}],
    ['one event twice', batchOf(twice, twice), {}, 200, {}, [{ n: 2 }]],
    [
      'a leak, and what is past its retention',
      batchOf(built({ note: '/home/kim/x' }), built({}, { daysAgo: 31 })),
      {},
      200,
      {},
    ],
    ['an event and its erasure', batchOf(doomed, erasing), {}, 200, {}],
    ['an event after its erasure', batchOf(doomed), {}, 200, {}],
    ['the same by OTLP', JSON.stringify({ resourceLogs: [logsOf([doomed])] }), {}, 200, erased],
    ['events from before and after an erasure', batchOf(ofDoomed(4, -9), ofDoomed(8, 9)), {}, 200, {}, [{ n: 8 }]],
    ['an erasure from a clock that is ahead', batchOf(erasingAhead), {}, 200, {}],
    ['an event from before it by that clock', batchOf(ahead), {}, 200, {}],
    ['1 MiB', batchOf(built({ n: 6 })).padEnd(MIB), {}, 200, {}, [{ n: 6 }]],
    ['1 MiB, packed', zlib.gzipSync(batchOf(built({ n: 7 })).padEnd(MIB)), GZIP, 200, {}, [{ n: 7 }]],
    ['a byte more', batchOf(built()).padEnd(MIB + 1), {}, 413, message('too large')],
    [
      'a byte more, in chunks',
      batchOf(built()).padEnd(MIB + 1),
      { 'transfer-encoding': 'chunked' },
      413,
      message('too large'),
    ],
    ['packed to explode', zlib.gzipSync(batchOf(built()).padEnd(200 * MIB)), GZIP, 413, message('too large')],
    ['packed to be slow', zlib.gzipSync(batchOf(...ligatures)), GZIP, 413, message('too much work')],
    ['torn gzip', zlib.gzipSync(batchOf(built())).subarray(0, -9), GZIP, 400, message('JSON')],
    ['packed otherwise', zlib.brotliCompressSync(batchOf(built())), { 'content-encoding': 'br' }, 415, message('gzip')],
    ['protobuf', Buffer.from([10, 0]), { 'content-type': 'application/x-protobuf' }, 415, message('http/json')],
    ...['', '{', 'null', '[]', '{"batch":{}}', '{"other":1}', '['.repeat(MIB)].map((body) => [
      body.slice(0, 12),
      body,
      {},
      400,
      message('JSON'),
    ]),
    ['deep lists', `{"batch":[${'['.repeat(1e5)}${']'.repeat(1e5)}]}`, {}, 200, {}],
  ];
}

/** With ten days of data, after `retentionDays` went from 30 to 3 by mistake. `late` is answered with 503 until that is mended. */
function tableInDoubt(late) {
  return [
    ['what the mistake would drop', batchOf(late), {}, 503, message('in doubt')],
    ['what is far ahead', batchOf(built({}, { daysAgo: -40 })), {}, 503, message('in doubt')],
    ['an event of today', batchOf(built({ n: 10 })), {}, 200, {}, [{ n: 10 }]],
  ];
}

/** For a receiver that knows 1.4.0 and no later release. */
function tableOfLag() {
  const of = (app_version, event, properties = {}, daysAgo = 0) =>
    eventOf(event, { app_version, ...properties }, { daysAgo });
  const later = { code: 9, ...message('later') };
  const postponed = (about, ...events) => [about, batchOf(...events), {}, 503, later];
  const kept = (about, events, ...properties) => [about, batchOf(...events), {}, 200, {}, properties];
  const traced = logsOf([of('1.5.0', 'built')]);
  Object.assign(traced.scopeLogs[0].logRecords[0], { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8) });
  const summary = (daysAgo) => of('1.5', 'usage_summary', { period: 'week', counts: {} }, daysAgo);
  return [
    postponed('a new event, with a known one', of('1.4.0', 'built'), of('1.5.0', 'deployed')),
    postponed('a new field, in a patch', of('1.4.1', 'built', { cached: true })),
    postponed('a new member, in a pre-release', of('v1.10.0-rc.1', 'built', { target: 'edge' }, 6.9)),
    postponed('text that a release could allow', of('1.4.1', 'built', { note: 'see registry.npmjs.org' })),
    postponed('a number past the known maximum', of('2.0.0', 'built', { n: 1e6 })),
    postponed("a new mode, in last week's summary", summary(7)),
    postponed('an event that left late', datedLater(of('1.5.0', 'deployed', {}, 6.5))),
    ['a trace', JSON.stringify({ resourceLogs: [traced] }), {}, 503, later],
    kept('a new number alone', [of('1.5.0', 'built', { n: 20 })], { app_version: '1.5.0', n: 20 }),
    kept(
      'what has waited for seven days',
      [of('1.5.0', 'built', { n: 21, cached: true }, 7), of('1.5.0', 'deployed')],
      { app_version: '1.5.0', n: 21 },
    ),
    kept('a summary that has waited for seven days', [summary(14)]),
    kept('a leak', [of('1.5.0', 'built', { note: '/home/kim/x' })]),
    ...['1.4.0', 'v1.4.0', '1.4', '1.4.0-rc.1', '1.3.9', 'next', 7].map((version) =>
      kept(`what ${version} never sent`, [of(version, 'deployed')]),
    ),
  ];
}

function ask(url, method, body, headers) {
  return new Promise((resolve, reject) => {
    const request = http.request(url, { method, headers, agent: false }, async (response) => {
      resolve([response.statusCode, JSON.parse(Buffer.concat(await response.toArray()))]);
    });
    request.on('error', reject).end(body);
  });
}

const RECEIVERS = {
  async serve(box, declared = '') {
    const running = await startServe(box, [box.host('', declared)]);
    return Object.assign(running, { close: running.kill });
  },
  async 'the Worker'(box, declared = '') {
    await box.askfirst(['worker', 'stats', '--declaration', box.host('', declared)]);
    const worker = await deploy(path.join(box.cwd, 'stats'));
    const close = callOnce(worker.close);
    onTestFinished(close);
    return { ...worker, close };
  },
  async 'askfirst/receiver'(box) {
    const declarations = [JSON.parse((await box.askfirst(['docs', box.host(''), '--json'])).stdout)];
    let events = [];
    const store = {
      keep: (added) => events.push(...added),
      erase(id) {
        events = events.filter(({ distinct_id }) => distinct_id !== id);
      },
    };
    const receiver = createReceiver({ declarations, store });
    const server = http.createServer(async (request, response) => {
      const { method, headers } = request;
      const body = method === 'POST' ? Readable.toWeb(Readable.from(await request.toArray())) : undefined;
      const answer = await receiver(new Request('http://127.0.0.1/', { method, headers, body, duplex: 'half' }));
      response.writeHead(answer.status).end(await answer.text());
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { url: `http://127.0.0.1:${server.address().port}`, stored: () => events };
  },
};

/** What our own sender must make of a status, by either protocol. It keeps the batch after any other. */
const FATES = { 200: 'accepted', 400: 'refused', 413: 'too_large' };

async function play(receiver, rows) {
  const byN = (a, b) => a.n - b.n;
  const stored = async () => (await receiver.stored()).map(({ properties }) => properties).sort(byN);
  const owed = await stored();
  for (const [about, body, headers, status, answer, kept = []] of rows) {
    const answered = await ask(receiver.url, 'POST', body, headers);
    expect(answered, about).toMatchObject([status, answer]);
    const fate = answer.code === 9 ? 'postponed' : (FATES[status] ?? 'retry');
    const fates = [false, true].map((isOtlp) => resultOf({ status, body: JSON.stringify(answered[1]) }, isOtlp).kind);
    expect(fates, about).toEqual([fate, fate]);
    owed.push(...kept);
    expect(await stored(), about).toEqual(owed.sort(byN));
  }
}

it.each(Object.keys(RECEIVERS))('%s gives each request its answer, and keeps what it said it would', async (name) => {
  const receiver = await RECEIVERS[name](await sandbox({ options: 'retentionDays: 30' }));
  await play(receiver, [...table(), ...tableOfLag()]);
  expect(await ask(receiver.url, 'DELETE')).toMatchObject([405, message('POST')]);
  expect(await ask(`${receiver.url}/events`, 'GET')).toMatchObject([404, message('nothing')]);
});

it.each(['serve', 'the Worker'])(
  '%s loses nothing to a wrong retention, and recalls an erasure after a restart',
  async (name) => {
    const box = await sandbox({ options: 'retentionDays: 30' });
    const [late, doomed] = [built({ n: 11 }, { daysAgo: 8 }), built({ n: 12 })];
    const first = await RECEIVERS[name](box);
    const erasing = { ...doomed, event: 'deletion_request' };
    await ask(first.url, 'POST', batchOf(erasing, ...times(10, (n) => built({ n }, { daysAgo: n }))));
    await first.close();

    const mistaken = await RECEIVERS[name](box, 'retentionDays: 3');
    await play(mistaken, tableInDoubt(late));
    expect(await mistaken.health()).toMatchObject({ ok: false, expiryOnHold: expect.stringContaining('7 days') });
    await mistaken.close();

    const mended = await RECEIVERS[name](box);
    await play(mended, [['both again', batchOf(late, doomed), {}, 200, {}, [{ n: 11 }]]]);
    expect([(await mended.stored()).length, (await mended.health()).ok]).toEqual([12, true]);
  },
);

describe.each(['serve', 'the Worker'])('%s, which lags a release,', (name) => {
  const NEW = `version: '1.5.0', commands: ['build', 'deploy'], events: { deployed: { purpose: 'Count deployments' } }`;

  it.each([
    ['single events by PostHog', (url) => `destination: posthog({ key: 'k', host: '${url}' })`, 'false'],
    ['summaries by OTLP', (url) => `destination: otlp({ url: '${url}' })`, 'true'],
  ])('says so, and gets all of its %s once it has the declaration', async (_, destination, anonymous) => {
    const box = await sandbox({
      options: `commands: ['build'], events: {}, delivery: 'manual', anonymous: ${anonymous}`,
    });
    let receiver = await RECEIVERS[name](box);
    // The address in a yes must outlast the restart, so the sandbox's server passes the requests on.
    box.server.answer = async ({ body }) => {
      const [status, answer] = await ask(receiver.url, 'POST', JSON.stringify(body));
      return [status, {}, JSON.stringify(answer)];
    };
    const release = `${NEW}, ${destination(box.server.url)}`;
    const deploy = `await telemetry.enable(); await telemetry.run('deploy', () => telemetry.capture('deployed'));`;
    const send = () => box.exec(box.host('', release), ['telemetry', 'send']);
    await box.run(deploy, { options: release });
    expect(await send()).toMatchObject({ code: 4, stderr: expect.stringMatching(/not\s+yet\s+ready/) });
    expect(await receiver.health()).toMatchObject({ ok: false, lagging: expect.stringContaining('declaration') });
    if (name === 'serve') expect(receiver.stderr).toContain('A release above all declarations');
    await receiver.close();

    receiver = await RECEIVERS[name](box, NEW);
    expect([(await send()).code, (await receiver.health()).ok]).toEqual([0, true]);
    const stored = JSON.stringify(await receiver.stored());
    expect(stored).toMatch(/"deployed"/);
    expect(stored).toMatch(/"command(":"|_executed:)deploy"/);
    expect(stored).not.toMatch(/"command(":"|_executed:)other"/);
    expect(await box.status()).toMatchObject({ queued: 0, lost: 0 });
  });
});

it.each(Object.keys(RECEIVERS))('%s admits listed values, and at most eight clean frames a summary', async (name) => {
  const options = `commands: ['build'], flagValues: { to: ['web'] }, failures: { flags: true, stack: { root: '/opt/acme' } }`;
  const leak = 'hosts/10.20.30.40/a.js:3';
  const single = await RECEIVERS[name](await sandbox({ options }));
  const failed = (where) => eventOf('command_failed', { flag_values: ['to=web', 'to=kim'], where });
  await ask(single.url, 'POST', batchOf(failed(['a.js:1']), failed([leak])));
  const kept = (await single.stored()).map(({ properties }) => properties);
  expect(kept.map(({ where }) => where).sort()).toEqual([['a.js:1'], undefined]);
  expect(kept.map(({ flag_values }) => flag_values.join())).toEqual(['other,to=web', 'other,to=web']);

  const counting = await RECEIVERS[name](await sandbox({ options: `${options}, anonymous: true, events: {}` }));
  const frames = Array.from({ length: 11 }, (_, n) => [`a.js:${n}`, 2 ** n]);
  const fields = { flag_values: { 'to=web': 1 }, where: { ...Object.fromEntries(frames), [leak]: 4096, word: 4096 } };
  const summary = eventOf('usage_summary', {
    period: 'week',
    counts: { 'command_failed:build': { total: 8, fields } },
  });
  await ask(counting.url, 'POST', batchOf(summary));
  const [{ properties }] = await counting.stored();
  expect(properties.counts['command_failed:build'].fields).toEqual({
    flag_values: { 'to=web': 1 },
    where: Object.fromEntries(frames.slice(4)),
  });
});

const declarations = [
  { format: 'askfirst-declaration', formatVersion: 1, options: { name: 'acme', version: '1.0.0' } },
];

function inMemory() {
  const kept = [];
  const receiver = createReceiver({ declarations, store: { keep: (events) => kept.push(...events), erase() {} } });
  const post = async (body, headers?) =>
    (await receiver(new Request('http://127.0.0.1/', { method: 'POST', body, headers, duplex: 'half' }))).status;
  return { kept, post };
}

it('has askfirst/receiver answer 408 to a body that failed or broke off, so that a host keeps its batch', async () => {
  const { post } = inMemory();
  const failing = new ReadableStream({ pull: (controller) => controller.error(new Error()) });
  expect([await post(failing), await post('{"batch":[', { 'content-length': '500' })]).toEqual([408, 408]);
});

it('has askfirst/receiver forget an erasure after a day, and the oldest of too many', async () => {
  const { kept, post } = inMemory();
  const [oldest, newest] = [eventOf('first_run'), eventOf('first_run')];
  const erase = (...events) =>
    post(batchOf(...events.map(({ distinct_id }) => ({ event: 'deletion_request', distinct_id }))));
  await erase(oldest);
  await erase(...times(9999, () => eventOf('')), newest);
  await post(batchOf(oldest, newest));
  expect(kept).toEqual([oldest]);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + DAY_MS);
  onTestFinished(() => clock.mockRestore());
  await post(batchOf(newest));
  expect(kept).toEqual([oldest, newest]);
});

it('has askfirst/receiver answer 503 if its store fails, and refuse wrong options', async () => {
  const store = { keep: () => Promise.reject(new Error()), erase: () => Promise.reject(new Error()) };
  for (const event of ['first_run', 'deletion_request']) {
    const request = new Request('http://127.0.0.1/', { method: 'POST', body: batchOf(eventOf(event)) });
    expect((await createReceiver({ declarations, store })(request)).status).toBe(503);
  }
  expect(() => createReceiver({ declarations: [], store })).toThrow('declarations must be a list');
  expect(() => createReceiver({ declarations, store: {} })).toThrow('store must have keep and erase');
});
