// The released packages and this one, on one state folder.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { released } from '../support/released.js';
import { ASK_AND_CAPTURE, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';

const declaring = (max) => `delivery: 'manual', commands: ['build'], counters: { calls: ['read'] }, events: {
  built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']), n: field.integer({ min: 0, max: ${max} }) } },
  crashed: { purpose: 'Find crashes' },
}`;
const BOTH = `console.log(telemetry.capture('built', { target: 'web', n: 5 }).outcome, telemetry.capture('crashed').outcome);`;

const asksNothing = (box, host) => terminal(box, node(host)).sees('skipped\n');

async function answer(box, host, key) {
  const session = terminal(box, node(host));
  await session.answers('(y/N)', `${key}\r`);
  await session.sees('exit=0');
}

async function both(commit) {
  const box = await sandbox({ options: declaring(9) });
  return { box, old: released(box, commit) };
}

it('asks nobody again after an upgrade from c91308d, keeps all, and ties the yes to the declaration that first reads it', async () => {
  const { box, old } = await both('c91308d');
  await old.json(['on']);
  await old.run(FLUSH + CAPTURE);
  const before = await old.json(['status']);
  box.options = `${declaring(99)}, collectedBy: { name: 'Acme', contact: 'example.com' }, retentionDays: 30`;
  expect(await box.status()).toMatchObject(before);
  await terminal(box, node(box.host(ASK_AND_CAPTURE + FLUSH))).sees('skipped\nqueued\n{"sent":2,"pending":0}');
  expect((await box.json(['history'])).events.map((event) => event.distinct_id)).toEqual(Array(3).fill(before.id));
  box.options = box.options.replace('99', '999');
  expect((await box.status()).withheld).toEqual(['built.n']);
});

it('asks nobody again after an upgrade from d5bcea9, where two versions had merged their yeses', async () => {
  const { box, old } = await both('d5bcea9');
  const other = declaring(9).replace('Time builds', 'Compare builds');
  await old.json(['on']);
  await answer(box, old.host(ASK_AND_CAPTURE, other), 'y');
  for (const options of [other, ''])
    await terminal(box, node(box.host(ASK_AND_CAPTURE, options))).sees('skipped\nqueued');
  await asksNothing(box, old.host(ASK_AND_CAPTURE, other));
});

it('gives up single events no second time after an upgrade from d5bcea9', async () => {
  const { box, old } = await both('d5bcea9');
  await old.json(['on']);
  await old.run(CAPTURE, 'anonymous: {}');
  await answer(box, old.host(ASK_AND_CAPTURE), 'y');
  const { id } = await box.status();
  expect([await box.run(CAPTURE, { options: 'anonymous: {}' }), await box.run(CAPTURE)]).toEqual(['queued', 'queued']);
  expect((await box.status()).id).toBe(id);
});

it('asks before it sends events again, after d5bcea9 has given them up', async () => {
  const { box, old } = await both('d5bcea9');
  await box.telemetry(['on']);
  await old.run(CAPTURE, 'anonymous: {}');
  expect(await box.run(CAPTURE)).toBe('inactive');
  await answer(box, box.host(ASK_AND_CAPTURE), 'y');
  expect([await old.run(CAPTURE, 'anonymous: {}'), await box.run(CAPTURE)]).toEqual(['queued', 'queued']);
});

it('does not let d5bcea9 join the retention of one yes to the events of another', async () => {
  const { box, old } = await both('d5bcea9');
  const withScanned = declaring(9).replace('crashed:', `scanned: { purpose: 'Count scans' }, crashed:`);
  await box.telemetry(['on']);
  await answer(box, box.host(ASK_AND_CAPTURE, `${withScanned}, retentionDays: 30`), 'y');
  expect(await old.run(`console.log(telemetry.capture('scanned').outcome);`, withScanned)).toBe('inactive');
});

describe.each(['c91308d', 'd5bcea9'])('beside %s', (commit) => {
  it('lets the released version neither send nor ask about a wider field that was refused', async () => {
    const { box, old } = await both(commit);
    await box.telemetry(['on']);
    box.options = declaring(999);
    await answer(box, box.host(ASK_AND_CAPTURE), 'n');
    await terminal(box, node(old.host(`await telemetry.ensureConsent(); ${BOTH} ${FLUSH}`))).sees('"pending":0');
    expect(box.server.named('built').map(({ properties }) => properties.n)).toEqual([undefined, undefined]);
  });

  it.each([
    ['crashed', declaring(9).replace(/crashed.*/, '')],
    ['install_id', `${declaring(9)}, identity: 'none'`],
  ])('deletes what waits when %s is left out, though only the released version had its yes', async (name, first) => {
    const { box, old } = await both(commit);
    await box.run('await telemetry.enable();', { options: first });
    await answer(box, old.host(ASK_AND_CAPTURE + BOTH), 'y');
    expect(await box.json(['on', '--except', name])).toMatchObject({ queued: 0, evicted: 4 });
  });

  it('settles when each version has an event of its own', async () => {
    const { box, old } = await both(commit);
    const theirs = old.host(ASK_AND_CAPTURE);
    const ours = box.host(ASK_AND_CAPTURE, declaring(9).replace('crashed', 'scanned'));
    for (const host of [theirs, ours, theirs]) await answer(box, host, 'y');
    for (const host of [ours, theirs, ours]) await asksNothing(box, host);
  });

  it('gives the released version a whole yes as a whole one, and its events', async () => {
    const { box, old } = await both(commit);
    await box.telemetry(['on']);
    await terminal(box, node(old.host(ASK_AND_CAPTURE + FLUSH))).sees('skipped\nqueued\n{"sent":2,"pending":0}');
    expect(await old.json(['status'])).toMatchObject({ withheld: [], id: (await box.status()).id });
  });

  it('lets the released version neither send nor ask about what a partial yes left out', async () => {
    const { box, old } = await both(commit);
    await old.json(['on']);
    await old.run(BOTH);
    await box.telemetry(['on', '--except', 'crashed,built.n,first_run']);
    await terminal(box, node(old.host(`await telemetry.ensureConsent(); ${BOTH} ${FLUSH}`))).sees(
      'queued inactive\n{"sent":1,',
    );
    expect(box.server.accepted.map(({ event, properties }) => [event, properties.n])).toEqual([['built', undefined]]);
  });

  it('is a no to the released version under local', async () => {
    const { box, old } = await both(commit);
    await box.telemetry(['local']);
    await box.run(CAPTURE);
    await terminal(box, node(old.host(ASK_AND_CAPTURE + FLUSH))).sees('skipped\ninactive\n{"sent":0,"pending":0}');
    const sent = (await old.json(['history'])).events.filter(({ neverSent }) => !neverSent);
    expect([sent, (await box.status()).reason]).toEqual([[], 'local']);
    await old.json(['on']);
    await old.run(FLUSH);
    expect(box.server.named('built')).toEqual([]);
  });

  it.each(['given', 'narrowed'])(
    'makes the released version ask before it sends events, after a yes to summaries was %s',
    async (how) => {
      const { box, old } = await both(commit);
      if (how === 'narrowed') await old.json(['on']);
      await box.run(how === 'given' ? 'await telemetry.enable();' : CAPTURE, { options: 'anonymous: {}' });
      expect(await old.run(`${BOTH} telemetry.run('build', () => {}); ${FLUSH}`)).toBe(
        'inactive inactive\n{"sent":0,"pending":0}',
      );
      expect((await old.json(['status'])).id).toBe(null);
      const session = terminal(box, node(old.host(ASK_AND_CAPTURE)));
      await session.answers('(y/N)', 'y\r');
      await session.sees('accepted\nqueued');
    },
  );

  it.each([['on'], ['on', '--only', 'built'], ['local']])(
    'lets an off in either bind both, after %s %s',
    async (...args) => {
      const { box, old } = await both(commit);
      await box.telemetry(args);
      await box.run(CAPTURE);
      await old.json(['off']);
      expect([await box.run(CAPTURE), box.files()]).toEqual(['inactive', [box.record]]);
      await old.json(['on']);
      await box.telemetry(['off']);
      expect([await old.run(CAPTURE), box.files()]).toEqual(['inactive', [box.record]]);
    },
  );

  it("takes the released version's disclosure page for current, and previews the same events", async () => {
    const box = await sandbox({
      options: `commands: ['build'], flags: ['watch'], tasks: ['shell'], milestones: ['first'], feedback: true`,
    });
    const old = released(box, commit);
    const page = box.write('page.md', (await old.askfirst(['docs', old.host('')])).stdout);
    expect(fs.readFileSync(page, 'utf8')).toContain('command_failed');
    expect(await box.askfirst(['docs', box.host(''), '--check', page])).toMatchObject({ code: 0 });
    for (const more of [`commands: ['other-one']`, 'identity: { rotateDays: 7 }', 'retentionDays: 9', `ci: 'allow'`]) {
      const { stderr } = await box.askfirst(['docs', box.host('', more), '--check', page]);
      expect(stderr, more).toContain('out of date');
    }
    const timeless = (preview) => JSON.stringify(preview).replace(/"timestamp":"[^"]+"/g, '');
    expect(timeless(await box.json(['preview']))).toBe(timeless(await old.json(['preview'])));
  });
});
