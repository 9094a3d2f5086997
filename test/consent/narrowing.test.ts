// What becomes of the stored data when a yes is narrowed, repaired or cannot be stored.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';

const EVENTS = `delivery: 'manual', counters: { calls: ['read'] }, milestones: ['first'], events: {
  built: { purpose: 'Time builds', by: 'target', fields: { target: field.oneOf(['web']) } },
  tested: { purpose: 'Time tests' },
}`;
const ANONYMOUS = `${EVENTS}, anonymous: {}`;
const USE = `${CAPTURE} telemetry.count('calls', 'read'); telemetry.reach('first');`;
const HASHING = `delivery: 'manual', events: { built: { purpose: 'x', fields: { project: field.hashed() } } }`;
const HASH = `telemetry.capture('built', { project: 'northwind' });`;
const WEEK = 7 * 864e5;
const inWeek = (box, week) => box.later(week * WEEK + WEEK - (Date.now() % WEEK));

/** All that leaves from now on, once the counters and the counts have had their time. */
async function sentLater(box) {
  for (const week of [1, 2]) await box.run(`await telemetry.ensureConsent(); ${FLUSH}`, inWeek(box, week));
  return JSON.stringify(box.server.accepted);
}

const TRACES_OF_USE = /"built|"first"|"1_100"/;

describe('giving less than before', () => {
  it.each([[['--except', 'tested']], [[]]])(
    'by on %j, after the tool turned anonymous, deletes single events',
    async (flags) => {
      const box = await agreed({ options: EVENTS });
      await box.run(USE + CAPTURE);
      const { id } = await box.status();
      box.options = ANONYMOUS;
      expect(await box.json(['on', ...flags])).toMatchObject({ id: null, formerId: id, queued: 0, evicted: 2 });
      expect(await sentLater(box)).not.toMatch(TRACES_OF_USE);
    },
  );

  it('deletes the counts and a summary that waits, counts them as evicted, and remembers the periods', async () => {
    const box = await sandbox({ options: `${ANONYMOUS}, counters: undefined, milestones: undefined` });
    await box.telemetry(['on'], inWeek(box, -1));
    await box.run(CAPTURE.repeat(8), inWeek(box, 0));
    const periods = () => JSON.parse(fs.readFileSync(path.join(box.data, 'counts.json'), 'utf8')).summarised;
    const before = periods();
    // Eight counts, the summary of the week before, and the release's first run.
    expect(await box.json(['on', '--except', 'built.target'], inWeek(box, 0))).toMatchObject({ evicted: 10, lost: 10 });
    expect([await sentLater(box), periods(), before.length]).toEqual(['[]', before, 1]);
  });

  it('leaves no link to an ID that is left out, and prints it', async () => {
    const box = await agreed({ options: HASHING });
    await box.run(HASH + FLUSH + HASH);
    const [{ distinct_id: id, properties }] = box.server.accepted.splice(0);
    expect((await box.telemetry(['on', '--except', 'install_id'])).stdout).toContain(`Your ID was ${id}`);
    expect(await box.status()).toMatchObject({ id: null, withheld: ['install_id'], evicted: 1 });
    await box.run(HASH + HASH + FLUSH);
    expect(new Set(box.server.accepted.map((event) => event.distinct_id)).size).toBe(2);
    expect(JSON.stringify([box.server.accepted, box.snapshot()])).not.toMatch(
      new RegExp(`${id}|${properties.project}`),
    );
  });

  it('leaves no trace ID in the queue when that is left out', async () => {
    const box = await sandbox();
    box.options = `delivery: 'manual', destination: otlp({ url: '${box.server.url}', joinTrace: true })`;
    box.env.TRACEPARENT = `00-${'4b'.repeat(16)}-${'0f'.repeat(8)}-01`;
    await box.agree();
    await box.run(CAPTURE + FLUSH + CAPTURE);
    await box.telemetry(['on', '--except', 'trace']);
    await box.run(CAPTURE + FLUSH);
    expect(box.server.requests.map(({ body }) => JSON.stringify(body).includes('4b4b4b4b'))).toEqual([true, false]);
  });

  it('is not what the same partial yes again, or a wider one, does', async () => {
    const box = await sandbox({ options: EVENTS });
    await box.telemetry(['on', '--except', 'tested,first_run']);
    await box.run(CAPTURE);
    for (const flags of [['--except', 'tested,first_run'], ['--except', 'tested'], []]) {
      expect(await box.json(['on', ...flags])).toMatchObject({ queued: 1, lost: 0, deletedId: null });
    }
  });

  it('is finished by the next run if the process is killed after the record is written', async () => {
    const box = await agreed({ options: ANONYMOUS });
    await box.run(USE, inWeek(box, 0));
    const dying = `const fs = process.getBuiltinModule('fs');
      const { unlinkSync } = fs; fs.unlinkSync = (file) => /counters/.test(file) ? process.kill(process.pid, 'SIGKILL') : unlinkSync(file);
      await telemetry.command(['on', '--except', 'tested']);`;
    expect((await box.exec(box.host(dying))).signal).toBe('SIGKILL');
    expect(await sentLater(box)).not.toMatch(TRACES_OF_USE);
    expect(fs.readdirSync(box.data).join()).not.toContain('aside');
  });
});

describe.each([
  ['events', EVENTS],
  ['summaries', ANONYMOUS],
])('with %s', (_, options) => {
  it.each([
    ['on', () => {}],
    ['a broken record, and on', (box) => fs.writeFileSync(box.record, '{')],
  ])('what local kept never leaves after %s', async (_, between) => {
    const box = await sandbox({ options });
    await box.telemetry(['local']);
    await box.run(USE, inWeek(box, 0));
    between(box);
    expect(await box.json(['on'], inWeek(box, 0))).toMatchObject({ active: true, lost: 0 });
    const sent = await sentLater(box);
    expect([sent.includes('first_run'), TRACES_OF_USE.test(sent)]).toEqual([true, false]);
  });

  it.each([
    [[], true],
    [['--except', 'tested'], false],
  ])('a repair by on %j keeps what a yes collected: %s', async (flags, isKept) => {
    const box = await agreed({ options });
    await box.run(USE, inWeek(box, 0));
    fs.writeFileSync(box.record, '{');
    expect((await box.json(['on', ...flags], inWeek(box, 0))).evicted > 0).toBe(!isKept);
    expect(TRACES_OF_USE.test(await sentLater(box))).toBe(isKept);
  });
});

it('hashes under local with a key that nobody can know', async () => {
  const box = await sandbox({ options: HASHING });
  await box.telemetry(['local']);
  for (const _ of [1, 2]) await box.run(HASH + HASH);
  const hashes = (await box.json(['history'])).events.map(({ properties }) => properties.project);
  expect([hashes.length, new Set(hashes).size]).toEqual([4, 2]);
});

it.skipIf(!canUnshare).each([
  ['is full', 0],
  ['fills up during the write', 4096],
])('changes nothing by a partial yes if the disk %s', async (_, room) => {
  const box = await sandbox({
    options: `${EVENTS}, commands: ['build'], collectedBy: { name: 'x'.repeat(5000), contact: 'x' }`,
  });
  const host = `${process.execPath} ${box.host(CAPTURE.repeat(20))}`;
  const sums = `find ${box.state} -type f | sort | xargs cksum`;
  const script = `mount -t tmpfs -o size=128k none ~; ${host} telemetry on >/dev/null; ${host} >/dev/null; ${sums} >before
    cat /dev/zero >~/fill 2>/dev/null; truncate -s -${room} ~/fill
    ${host} telemetry on --except tested >/dev/null 2>&1; echo $?; ${sums} | diff before -; ${host} telemetry status --json`;
  const [code, status] = (await box.exec(...unshare(['--mount', 'sh', '-c', script]))).stdout.split('\n');
  expect([code, JSON.parse(status)]).toMatchObject(['1', { active: true, queued: 21, lost: 0, withheld: [] }]);
});
