import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, CAPTURE, FLUSH, KEEP_DETAILS, sandbox, sleep } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const EVENTS = `events: { built: { purpose: 'Time builds', fields: { target: field.oneOf(['web', 'node']) } }, crashed: { purpose: 'Find crashes' } }`;
const options = `anonymous: {}, ${EVENTS}`;
const WEEK = 7 * 864e5;
/** A moment in the middle of a later week, so that no test meets the end of one. */
const inWeek = (box, week) => box.later(week * WEEK + WEEK - (Date.now() % WEEK));
const soFar = async (box) => (await box.json(['preview'], inWeek(box, 0))).events[0].properties.counts;

const summaries = (box) => box.server.named('usage_summary');

async function counting(more = '') {
  const box = await sandbox({ options: `${options}, ${more}` });
  await box.telemetry(['on'], inWeek(box, 0));
  return box;
}

it('says what it means, sends the first run, starts no sender while it counts, and sends a summary in a later week', async () => {
  const box = await sandbox({ options });
  const session = terminal(box, node(box.host(ASK_AND_CAPTURE)), inWeek(box, 0).env);
  await session.answers(QUESTION, 'y\r');
  await session.sees('accepted\nqueued\nexit=0');
  expect(session.screen()).toMatch(/Weekly counts, and a release's first run.*No ID\./s);
  await expect.poll(() => box.server.named('release_first_run')).toHaveLength(1);
  await expect.poll(box.senders).toEqual([]);
  await box.run(CAPTURE, inWeek(box, 0));
  expect([box.senders(), await box.status()]).toMatchObject([[], { id: null, queued: 0, active: true }]);
  expect((await box.telemetry(['preview', 'built'])).stdout).toMatch(
    /usage_summary.*Time builds \(target\).*"web": 2/s,
  );

  // The sender is on the real clock, to which a period of three weeks ago is the past all the same.
  const past = await sandbox({ options });
  await past.telemetry(['on'], inWeek(past, -4));
  await past.run(CAPTURE + FLUSH, { options: `delivery: 'manual'`, ...inWeek(past, -4) });
  await Promise.all([1, 2, 3, 4].map(() => past.run(ASK_AND_CAPTURE)));
  await expect.poll(past.senders).toEqual([]);
  expect(past.server.accepted).toMatchObject([
    { event: 'release_first_run' },
    { event: 'usage_summary', properties: { counts: { built: { total: 1 }, first_run: { total: 1 } } } },
  ]);
  expect((await past.json(['history'])).events).toEqual(past.server.accepted);
});

it('loses no count of fifty processes at once', async () => {
  const box = await counting();
  const host = box.host(
    `for (let n = 0; n < 400; n++) if (telemetry.capture('built', { target: 'web' }).outcome !== 'queued') console.log(n);`,
  );
  const runs = await Promise.all(Array.from({ length: 50 }, () => box.exec(host, [], inWeek(box, 0))));
  expect(runs.map(({ stdout, stderr }) => stdout + stderr).join('')).toBe('');
  expect((await soFar(box)).built).toEqual({ total: 20_000, fields: { target: { web: 20_000 } } });
});

it('loses no count that was reported when hosts are killed, and keeps the disk bounded', async () => {
  const box = await counting();
  const host =
    box.host(`const { writeSync } = await import('node:fs'), tally = process.getBuiltinModule('fs').openSync('reported', 'a');
    console.log('ready'); for (;;) if (telemetry.capture('built').outcome === 'queued') writeSync(tally, 'x');`);
  const KILLS = 12;
  for (let round = 0; round < KILLS / 3; round++) {
    const hosts = [1, 2, 3].map(() => box.start(host, [], inWeek(box, 0)));
    await expect.poll(() => hosts.every(({ stdout }) => stdout)).toBe(true);
    await expect.poll(() => fs.statSync(path.join(box.cwd, 'reported')).size).toBeGreaterThan((round + 1) * 1500);
    for (const { child, done } of hosts) await sleep(150).then(() => child.kill('SIGKILL') && done);
  }
  const reported = fs.statSync(path.join(box.cwd, 'reported')).size;
  const extra = (await soFar(box)).built.total - reported;
  expect([reported > 5000, extra >= 0 && extra <= KILLS]).toEqual([true, true]);
  expect(box.snapshot().join().length).toBeLessThan(1 << 20);
});

it('adds no line twice after a kill in the middle of folding', async () => {
  const box = await counting();
  const [log, folding] = ['counts.jsonl', 'counts.folding.jsonl'].map((name) => path.join(box.data, name));
  await box.run(CAPTURE, inWeek(box, 0));
  const early = fs.readFileSync(log);
  await box.run(`for (let n = 0; n < 999; n++) telemetry.capture('built');`, inWeek(box, 0));
  fs.writeFileSync(folding, early);
  expect((await soFar(box)).built.total).toBe(1000);
});

it('offers the same summary again, with the same noise, if it could not be queued', async () => {
  const box = await counting(`delivery: 'manual', anonymous: { epsilon: 0.1 }`);
  const queue = path.join(box.data, 'queue.jsonl');
  fs.mkdirSync(queue);
  expect(await box.run(CAPTURE, inWeek(box, 1))).toBe('queued');
  const { unqueued } = JSON.parse(fs.readFileSync(path.join(box.data, 'counts.json'), 'utf8'));
  fs.rmdirSync(queue);
  await box.run(FLUSH + FLUSH, inWeek(box, 1));
  const dated = ({ timestamp, ...rest }) => ({ ...rest, properties: { ...rest.properties, period_start: timestamp } });
  expect(box.server.accepted).toMatchObject(unqueued.map(dated));
  expect(unqueued).toHaveLength(1);
});

it.each(['off', 'purge'])('%s deletes the counts', async (word) => {
  const box = await counting();
  await box.run(CAPTURE, inWeek(box, 0));
  await box.telemetry([word]);
  expect(box.files()).toEqual(word === 'off' ? [box.record] : box.filesOfYes());
});

it('goes from events to summaries without the ID, asks only about what is new, and goes back only after a yes', async () => {
  const box = await agreed({ options: `delivery: 'manual', ${EVENTS}` });
  await box.run(CAPTURE);
  const { id } = await box.status();
  const first = terminal(box, node(box.host(ASK_AND_CAPTURE + FLUSH, 'anonymous: {}')));
  await first.answers('Send these too?', 'n\r');
  await first.sees('declined\nqueued\n{"sent":0,"pending":0}');
  expect(box.snapshot().filter((file) => file.join().includes(id))).toEqual([
    [expect.stringContaining('former-ids.json'), expect.anything()],
  ]);
  expect(await box.status()).toMatchObject({ id: null, evicted: 1 });
  expect(await box.run(CAPTURE)).toBe('inactive');
  const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
  await session.answers('Keep sending?', 'y\r');
  await session.sees('accepted\nqueued');
  expect(session.screen().replace(/\s+/g, ' ')).toContain(
    'It would send single events, in place of one summary a week',
  );
});

it('lets a version with events and one with summaries share a folder, after one more yes', async () => {
  const box = await sandbox({ options: `delivery: 'manual', ${EVENTS}` });
  const anonymously = (body, week) =>
    box.run(body, { options: `version: '2.0.0', anonymous: {}`, ...inWeek(box, week) });
  await box.agree();
  await anonymously(CAPTURE, 0);
  await box.telemetry(['on']);
  for (let round = 0; round < 2; round++) {
    expect([await box.run(CAPTURE + FLUSH), await anonymously(CAPTURE, 0)]).toEqual([
      expect.stringMatching(/^queued/),
      'queued',
    ]);
  }
  await anonymously(CAPTURE + FLUSH, 1);
  expect(box.server.named('built')).toHaveLength(2);
  expect([2, 4]).toContain(box.server.named('usage_summary')[0].properties.counts.built.total);
  expect((await box.status()).lost).toBe(0);

  const record = fs.readFileSync(box.record, 'utf8');
  await box.run(CAPTURE, { options: `version: '3.0.0', anonymous: {}` });
  expect([fs.readFileSync(box.record, 'utf8'), (await box.status()).lost]).toEqual([record, 0]);
});

it.each([
  ['counts it by no field', `built: { purpose: 'Time builds' }`, { built: { total: 4 } }, 0],
  [
    'lacks a value that it was counted by',
    `built: { purpose: 'Time builds', by: 'target', fields: { target: field.oneOf(['web']) } }`,
    { built: { total: 2 }, 'built:web': { total: 2 } },
    0,
  ],
  ['has no yes to the event', `built: { purpose: 'Sell builds' }`, {}, 4],
  ['lacks the event', '', {}, 4],
])('sends or accounts for the counts of a week that is closed by a version that %s', async (_, later, counts, lost) => {
  const box = await counting(
    `delivery: 'manual', events: { built: { purpose: 'Time builds', by: 'target', fields: { target: field.oneOf(['web', 'node']) } } }`,
  );
  await box.run(
    `for (const target of ['web', 'web', 'node', 'node']) telemetry.capture('built', { target });`,
    inWeek(box, 0),
  );
  await box.run(FLUSH, { options: `events: { ${later} }`, ...inWeek(box, 1) });
  const sent = summaries(box)[0].properties.counts;
  expect([sent, Object.keys(sent).length]).toMatchObject([counts, Object.keys(counts).length + 1]);
  expect((await box.status()).lost).toBe(lost);
});

it('names the field that an event is counted by in the report', async () => {
  const box = await counting(
    `delivery: 'manual', events: { built: { purpose: 'Time builds', by: 'ok', fields: { ok: field.boolean(), engine: field.oneOf(['a']) } } }`,
  );
  await box.run(`telemetry.capture('built', { ok: true });`, inWeek(box, 0));
  await box.run(FLUSH, inWeek(box, 1));
  const args = ['report', '--json', '--min-installs', '1', '--declaration', box.host('')];
  const { stdout } = await box.askfirst(args, { input: JSON.stringify(box.server.requests.at(-1).body) });
  expect(JSON.parse(stdout).events.built.fields).toEqual({ ok: { true: { estimate: 1, low: 1, high: 1 } } });
});

it('keeps summaries in the history under local, and a later on sends none of the counts', async () => {
  const box = await sandbox({ options: `delivery: 'manual', ${options}` });
  await box.telemetry(['local']);
  for (const week of [0, 1]) await box.run(CAPTURE, inWeek(box, week));
  expect((await soFar(box)).built.total).toBe(1);
  expect((await box.json(['history'])).events).toMatchObject([
    { event: 'release_first_run', neverSent: true },
    { event: 'usage_summary', neverSent: true },
  ]);
  await box.telemetry(['on'], inWeek(box, 1));
  await box.run(FLUSH, inWeek(box, 2));
  expect(box.server.accepted.map(({ properties }) => Object.keys(properties.counts))).toEqual([['first_run']]);
});

it.each(['posthog({ key: "k", host: URL })', 'otlp({ url: URL, joinTrace: true })'])(
  'reaches the report through %s',
  async (destination) => {
    const box = await sandbox();
    box.options = `${options}, delivery: 'manual', commands: ['build'], destination: ${destination.replace('URL', `'${box.server.url}'`)}`;
    await box.telemetry(['on'], inWeek(box, -3));
    await box.run(`telemetry.run('build', () => { ${CAPTURE.repeat(4)} });`, inWeek(box, -3));
    await box.run(KEEP_DETAILS + FLUSH, { env: { TRACEPARENT: `00-${'4b'.repeat(16)}-${'0f'.repeat(8)}-01` } });
    const input = JSON.stringify(box.server.requests.at(-1).body);
    expect(input).not.toMatch(/trace|arch|env_kind/i);
    const { events } = JSON.parse((await box.askfirst(['report', '--json', '--min-installs', '1'], { input })).stdout);
    expect([events.built.fields.target.web.estimate, events.command_executed.fields.command.build.estimate]).toEqual([
      16, 1,
    ]);
  },
);

it('discloses every value that is counted, and prints in a dry run what would be', async () => {
  const box = await sandbox({ options: `${options}, anonymous: { every: 'day', epsilon: 1 }, commands: ['build']` });
  const { stdout } = await box.askfirst(['docs', box.host('')]);
  expect(stdout).toMatch(
    /after each day.*chance of 27%.*`web`, `node`, `other`.*`command` \| `build`, `other` \(each has counts/s,
  );
  expect(stdout).not.toContain('`run_id`');
  const { stderr } = await box.exec(box.host(CAPTURE), [], { env: { ACME_TELEMETRY_DEBUG: '1' } });
  expect([stderr, box.files()]).toEqual(['[acme telemetry] built would be counted: {"target":"web"}\n', []]);
});

it('sends each summary of a backlog in a request of its own, apart from the events of another version', async () => {
  const box = await counting(`delivery: 'manual'`);
  const ordinary = `anonymous: undefined`;
  await box.run('await telemetry.enable();', { options: ordinary });
  for (const week of [0, 1, 2, 3]) await box.run(CAPTURE, inWeek(box, week));
  await box.run(CAPTURE + CAPTURE + FLUSH, { options: ordinary, ...inWeek(box, 3) });
  expect(box.server.requests.map(({ events }) => events.map(({ event }) => event).join())).toEqual([
    'release_first_run',
    ...Array(3).fill('usage_summary'),
    'built,built',
  ]);
});

it('gets each summary to a server that always answers an inline host too late', async () => {
  const box = await counting(`delivery: 'inline'`);
  box.server.answer = () => {};
  const weeks = () => new Set(box.server.requests.map(({ events }) => events[0].properties.period_start));
  for (const week of [1, 2, 3]) {
    // A loaded machine can use up the deadline before the request is made.
    for (let hour = 0; weeks().size < week && hour < 5; hour++) await box.run(CAPTURE, inWeek(box, week + hour / 168));
  }
  expect([weeks().size, box.server.requests.filter(({ events }) => events.length > 1)]).toEqual([3, []]);
});

it('counts a month once when an anonymous and an ordinary version take turns', async () => {
  const box = await sandbox({ options: `delivery: 'manual', ${EVENTS}` });
  const onDay = (day) => box.later(Date.UTC(2031, 2, day, 12) - Date.now());
  await box.telemetry(['on'], onDay(1));
  let questions = 0;
  for (const day of [2, 3, 4, 5]) {
    await box.run(CAPTURE + FLUSH, { options: `version: '2.${day}.0', anonymous: { every: 'day' }`, ...onDay(day) });
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)), onDay(day).env);
    await expect.poll(session.screen).toMatch(/y\/N|exit=/);
    if (session.screen().includes('y/N') && ++questions) session.type('y\r');
    await session.sees('queued');
  }
  const firsts = box.server.named('usage_summary').map(({ properties }) => properties.first_in_month);
  expect([questions, firsts]).toEqual([1, [true, false, false]]);
});

it('takes no line of the log that is torn or under another key, and counts those as lost', async () => {
  const box = await counting(`delivery: 'manual'`);
  await box.run(CAPTURE, inWeek(box, 0));
  const log = path.join(box.data, 'counts.jsonl');
  const line = JSON.parse(fs.readFileSync(log, 'utf8').trim().split('\n').at(-1));
  fs.appendFileSync(log, `${JSON.stringify({ ...line, writer: 'other', key: '00000000' })}\n{"v":1,"key\n`);
  expect([(await soFar(box)).built.total, (await box.status()).damaged]).toEqual([1, 2]);
  await box.run(FLUSH, inWeek(box, 1));
  expect([summaries(box)[0].properties.counts.built.total, (await box.status()).damaged]).toEqual([1, 2]);
});

it.each([
  ['identity.json', []],
  ['counts.json', ['damaged']],
])('counts as lost what an emptied %s takes along', async (name, problems) => {
  const box = await counting(`delivery: 'manual'`);
  await box.run(CAPTURE.repeat(8) + FLUSH, inWeek(box, 0));
  fs.writeFileSync(path.join(box.data, name), '');
  const atOnce = await box.status();
  expect([atOnce.lost, atOnce.problems.map(({ code }) => code)]).toEqual([problems.length > 0 ? 0 : 9, problems]);
  await box.run(CAPTURE, inWeek(box, 0));
  const later = await box.status();
  expect([later.lost, later.problems.map(({ code }) => code), (await soFar(box)).built.total]).toEqual([
    9,
    problems,
    1,
  ]);
  await box.run(FLUSH, inWeek(box, 1));
  expect(await box.status()).toMatchObject({ lost: 9, problems: [] });
});

it('gives a noisy summary the minor version that made most of its counts', async () => {
  const box = await counting(`delivery: 'manual', anonymous: { epsilon: 1 }`);
  for (const [version, times] of [
    ['1.5.0', 2],
    ['1.5.1', 2],
    ['1.6.0', 3],
  ]) {
    await box.run(CAPTURE.repeat(times), { options: `version: '${version}'`, ...inWeek(box, 0) });
  }
  await box.run(CAPTURE + FLUSH, { options: `version: '2.0.0'`, ...inWeek(box, 1) });
  await box.run(FLUSH, inWeek(box, 2));
  expect(box.server.accepted.map(({ properties }) => properties.app_version)).toEqual(['1.5', '2.0']);
});

it('loses no summary to declared names that look like a secret side by side, or like something else', async () => {
  const fields = `{ flow: field.oneOf(['oauth2-device-flow']), part: field.oneOf(['env_markers', 'toJSON']) }`;
  const box = await counting(
    `delivery: 'manual', events: { auth_token: { purpose: 'x', by: 'flow', fields: ${fields} } }`,
  );
  const capture = (part) => `telemetry.capture('auth_token', { flow: 'oauth2-device-flow', part: '${part}' });`;
  await box.run(capture('env_markers') + capture('toJSON'), inWeek(box, 0));
  await box.run(KEEP_DETAILS + FLUSH, inWeek(box, 1));
  expect(summaries(box)[0].properties.counts['auth_token:oauth2-device-flow']).toEqual({
    total: 2,
    fields: { part: { env_markers: 4, toJSON: 4 } },
  });
});

it.each([
  [1, true],
  [4, true],
  [50, false],
])('calls an epsilon of %i noise: %s', async (epsilon, noisy) => {
  const box = await sandbox({ options: `${options}, anonymous: { epsilon: ${epsilon} }` });
  for (const word of ['on', 'preview']) expect(/noise|flipped/.test((await box.telemetry([word])).stdout)).toBe(noisy);
});
