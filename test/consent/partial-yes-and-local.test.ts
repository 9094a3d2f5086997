import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, CAPTURE, FLUSH, sandbox, sleep, WATCH } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';

const options = `delivery: 'manual', events: {
  built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']), n: field.integer({ min: 0, max: 99 }) } },
  'db.crashed': { purpose: 'Find crashes', fields: { code: field.errorCode() } },
}`;
const BOTH = `telemetry.capture('built', { target: 'web', n: 1 }); telemetry.capture('db.crashed', { code: 'EIO' });`;
const arrived = (box) =>
  box.server.accepted.map(({ event, properties }) =>
    [event, ...['target', 'n', 'code'].filter((name) => name in properties)].join(' '),
  );

describe('a partial yes', () => {
  it.each([
    [['--only', 'db.crashed'], ['built', 'first_run'], ['db.crashed code']],
    [['--only=built.n'], ['built.target', 'db.crashed', 'first_run'], ['built n']],
    [['--except', 'built.n, db.crashed'], ['built.n', 'db.crashed'], ['built target']],
    [['--except', 'db.crashed.code', '--except', 'built'], ['built', 'db.crashed.code'], ['db.crashed']],
  ])('%j withholds %j, deletes what waits, is not asked about, and is lifted by on', async (flags, withheld, sent) => {
    const box = await agreed({ options });
    const { id } = await box.status();
    await box.run(BOTH);
    expect(await box.json(['on', ...flags])).toMatchObject({ active: true, withheld, id, queued: 0, evicted: 2 });
    expect((await box.json(['preview'])).withheld).toEqual(withheld);
    expect((await box.telemetry(['status'])).stdout).toContain(withheld.join(', '));
    await terminal(box, node(box.host(`console.log(await telemetry.ensureConsent()); ${BOTH}`))).sees(
      'skipped\nexit=0',
    );
    expect((await box.json(['on'])).withheld).toEqual([]);
    await box.run(BOTH + FLUSH);
    expect(arrived(box)).toEqual([...sent, 'built target n', 'db.crashed code']);
  });

  it('stands when a version that lacks the event gets a partial yes of its own', async () => {
    const box = await agreed({ options });
    await box.telemetry(['on', '--except', 'db.crashed']);
    await box.exec(box.host('', `events: {}`), ['telemetry', 'on', '--except', 'first_run']);
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
    await session.sees('Send these too?');
    expect(session.screen()).not.toContain('db.crashed');
  });

  it('is not asked about what it left out when that changes, but about what is new', async () => {
    const box = await sandbox({ options });
    await box.telemetry(['on', '--except', 'db.crashed,built.n']);
    const changed = options
      .replace('Find crashes', 'Other')
      .replace('code:', 'more: field.boolean(), code:')
      .replace(/field.integer.*?\)/, 'field.text()');
    await terminal(box, node(box.host(ASK_AND_CAPTURE, changed))).sees('skipped\nqueued');
    const session = terminal(
      box,
      node(box.host(ASK_AND_CAPTURE, changed.replace('target:', 'fresh: field.boolean(), target:'))),
    );
    await session.sees('Send these too?');
    expect(session.screen()).toMatch(/Also: fresh\n\n/);
  });

  it('stops a sender that has already read what it leaves out, and lets another start', async () => {
    const box = await agreed({ options: options.replace('manual', 'background') });
    box.server.answer = () => {};
    await box.run(BOTH);
    await expect.poll(() => box.server.requests).toHaveLength(1);
    // A sender that takes up its lock in a later second than it was handed over has two claims.
    const claim = fs.readdirSync(box.data).find((name) => name.startsWith('sender.'));
    const [, pid, since, token] = claim.split('.');
    fs.writeFileSync(path.join(box.data, `sender.${pid}.${since - 1}.${token}.lock`), '');
    box.server.answer = () => 200;
    await box.run(`await telemetry.command(['on', '--except', 'built']); ${BOTH}`);
    await expect.poll(() => arrived(box)).toEqual(['db.crashed code']);
  });

  it.each([
    [['--only', 'built,nothing'], 5],
    [['--except', 'built.nothing'], 5],
    [['--except', 'constructor'], 5],
    [['--only', 'built', '--except', 'built.n'], 2],
    [['--only', ','], 2],
    [['--only'], 2],
  ])('%j exits with %i and stores nothing', async (flags, code) => {
    const box = await sandbox({ options });
    expect([(await box.telemetry(['on', ...flags])).code, box.files()]).toEqual([code, []]);
  });
});

describe('telemetry local', () => {
  it('keeps scanned events in the history, with no ID, sender or question, and a later on sends none', async () => {
    const box = await sandbox({ options: `commands: ['build']` });
    expect(await box.json(['local'])).toMatchObject({ reason: 'local', active: false, decided: true, id: null });
    const body = `${ASK_AND_CAPTURE} telemetry.run('build', () => console.log(telemetry.active, telemetry.capture('built', { note: '/home/kim' }).outcome)); ${FLUSH}`;
    await terminal(box, node(box.host(body))).sees('rejected\n{"sent":0,"pending":0}\nexit=0');
    const kept = [
      { event: 'built', neverSent: true, properties: { target: 'web' } },
      { event: 'command_executed', neverSent: true },
    ];
    expect((await box.json(['history'])).events).toMatchObject(kept);
    expect((await box.telemetry(['history'])).stdout).toContain('2 never sent');
    expect([box.senders(), box.server.connections]).toEqual([[], 0]);
    expect(box.files().join()).not.toMatch(/identity|queue/);

    await box.telemetry(['on']);
    await box.run(FLUSH);
    expect(box.server.accepted.map(({ event }) => event)).toEqual(['first_run']);
    expect((await box.json(['history'])).events).toMatchObject([...kept, { event: 'first_run' }]);
  });

  it('yields to the switches, goes on after purge, and ends with off', async () => {
    const box = await sandbox();
    const kept = async () => (await box.json(['history'])).events.length;
    await box.telemetry(['local']);
    await box.run(CAPTURE, { env: { DO_NOT_TRACK: '1' } });
    expect([await kept(), (await box.status({ env: { CI: '1' } })).reason]).toEqual([0, 'ci']);
    await box.run(`${CAPTURE} await telemetry.purge(); ${CAPTURE}`);
    expect(await kept()).toBe(1);
    await box.telemetry(['off']);
    await box.run(CAPTURE);
    expect(box.files()).toEqual([box.record]);
  });

  it('stops a running host from sending, as off does', async () => {
    const box = await agreed();
    const watcher = box.start(box.host(WATCH));
    watcher.child.stdin.write('1\n');
    await expect.poll(() => box.server.accepted).toHaveLength(1);
    expect((await box.json(['local'])).deletedId).toBe(box.server.accepted[0].distinct_id);
    watcher.child.stdin.end('2\n');
    await watcher.done;
    await sleep(600);
    expect([box.server.requests.length, await box.json(['history'])]).toMatchObject([
      1,
      { events: [{ properties: { n: 2 } }] },
    ]);
  });
});
