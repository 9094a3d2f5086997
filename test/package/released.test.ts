// The released packages and this one, on one state folder.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromDeclarationJson } from '../../src/declaration/json.js';
import { maxOf } from '../../src/declaration/kinds/list-of.js';
import { released } from '../support/released.js';
import { ASK_AND_CAPTURE, CAPTURE, FLUSH, sandbox, sleep } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';
import { queued, runsOf, tool } from '../support/tool.js';

const declaring = (max) => `delivery: 'manual', commands: ['build'], counters: { calls: ['read'] }, events: {
  built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']), n: field.integer({ min: 0, max: ${max} }) } },
  crashed: { purpose: 'Find crashes' },
}`;
/** Turns off the one default that those releases lacked, and that would ask again. */
const AS_THEN = 'failures: { flags: false }';
const BOTH = `console.log(telemetry.capture('built', { target: 'web', n: 5 }).outcome, telemetry.capture('crashed').outcome);`;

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
  box.options = `${declaring(99)}, ${AS_THEN}, collectedBy: { name: 'Acme', contact: 'example.com' }, retentionDays: 30`;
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
  box.options += `, ${AS_THEN}`;
  for (const options of [other, ''])
    await terminal(box, node(box.host(ASK_AND_CAPTURE, options))).sees('skipped\nqueued');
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

const AGENT = { env: { CODEX_THREAD_ID: 'a' } };
const EARLIER_KEYS = ['agreed', 'refused', 'terms', 'refusedTerms', 'narrowedBy'];

describe.each(['c91308d', 'd5bcea9', '8f67a4e', 'dffb54b'])('beside %s', (commit) => {
  it('opens its folder whole, writes nothing to show it, and stores the upgrade with the first run', async () => {
    const { box, old } = await both(commit);
    await old.json(['on']);
    await old.run(FLUSH + BOTH);
    const [{ id }, before] = [await old.json(['status']), box.snapshot()];
    box.options += `, ${AS_THEN}`;
    for (const word of ['status', 'preview', 'history']) await box.telemetry([word]);
    expect([await box.run('console.log(telemetry.active);'), box.snapshot()]).toEqual(['true', before]);

    await terminal(box, node(box.host(ASK_AND_CAPTURE + FLUSH))).sees('skipped\nqueued\n{"sent":3,"pending":0}');
    expect(box.server.accepted.map(({ distinct_id }) => distinct_id)).toEqual(Array(4).fill(id));
    expect(await box.status()).toMatchObject({ id, withheld: [], lost: 0, problems: [] });
    expect(EARLIER_KEYS.filter((key) => key in JSON.parse(fs.readFileSync(box.record, 'utf8')))).toEqual([]);
  });

  it('lets it send nothing that a new partial yes left out', async () => {
    const { box, old } = await both(commit);
    await old.json(['on']);
    await old.run(BOTH);
    await box.telemetry(['on', '--except', 'crashed,built.n,first_run']);
    await old.run(BOTH + FLUSH);
    await box.run(FLUSH);
    expect(box.server.accepted.filter(({ event, properties }) => event !== 'built' || 'n' in properties)).toEqual([]);
  });

  it.each([
    ['off', () => ({})],
    ['local', () => ({})],
    ['off', (box) => ({ XDG_CONFIG_HOME: path.join(box.home, 'xdg') })],
  ])('binds it by a new %s (%#), so that it neither asks nor sends', async (word, envOf) => {
    const { box, old } = await both(commit);
    await old.json(['on']);
    await old.run(BOTH);
    await box.telemetry([word], { env: envOf(box) });
    await box.run(CAPTURE);
    await terminal(box, node(old.host(ASK_AND_CAPTURE + FLUSH))).sees('skipped\ninactive\n{"sent":0,"pending":0}');
    await old.json(['on']);
    await old.run(FLUSH);
    expect(box.server.named('built')).toEqual([]);
  });

  it('has ended the request of its running sender when a new off returns', async () => {
    const { box, old } = await both(commit);
    let open = 0;
    box.server.answer = (_, response) => {
      open++;
      response.on('close', () => open--);
    };
    await old.json(['on'], `delivery: 'background'`);
    await expect.poll(() => open).toBe(1);
    await box.telemetry(['off']);
    await sleep(20);
    expect(open).toBe(0);
    await expect.poll(box.senders).toEqual([]);
    expect([box.server.requests.length, box.files()]).toEqual([1, [box.record]]);
  });

  it.each([['on'], ['on', '--only', 'built'], ['local']])('is bound by its off, after %s %s', async (...args) => {
    const { box, old } = await both(commit);
    await box.telemetry(args);
    await box.run(CAPTURE);
    await old.json(['off']);
    expect([await box.run(CAPTURE), box.files()]).toEqual(['inactive', [box.record]]);
  });
});

it.each([['off'], ['local'], ['on', '--except', 'crashed']])(
  'lets no agent lift a new %s under dffb54b',
  async (...args) => {
    const { box, old } = await both('dffb54b');
    await box.telemetry(args);
    expect((await box.exec(old.host(''), ['telemetry', 'on', '--json'], AGENT)).stderr).toContain('needs_person');
  },
);

it('reads the terms on a disclosure page of dffb54b, and previews the same events', async () => {
  const box = await sandbox({
    options: `commands: ['build'], flags: ['watch'], tasks: ['shell'], milestones: ['first'], feedback: true,
      failures: { flags: true }`,
  });
  const old = released(box, 'dffb54b');
  const page = box.write('page.md', (await old.askfirst(['docs', old.host('')])).stdout);
  const { stderr } = await box.askfirst(['docs', box.host('', 'identity: { rotateDays: 91 }'), '--check', page]);
  expect(stderr).toContain('replaced every 91 days, in place of every 90');
  const timeless = (preview) => JSON.stringify(preview).replace(/"timestamp":"[^"]+"/g, '');
  expect(timeless(await box.json(['preview']))).toBe(timeless(await old.json(['preview'])));
});

describe('after a yes to dffb54b', () => {
  const rules = (count) => `Array.from({ length: ${count} }, (_, n) => 'rule_' + n)`;
  const listing = (count) =>
    `delivery: 'manual', events: { linted: { purpose: 'x', fields: { rules: field.listOf(field.oneOf(${rules(count)})) } } }`;
  const LINT = `await telemetry.ensureConsent(); telemetry.capture('linted', { rules: ${rules(30)} });`;
  const lengthSent = (box) => queued(box).at(-1).properties.rules.length;
  const lintUnasked = (box, options) => terminal(box, node(box.host(LINT, options))).sees('exit=0');

  async function upgraded(options) {
    const box = await sandbox({ options });
    await released(box, 'dffb54b').json(['on']);
    return box;
  }

  it('cuts a list at 16 until a new yes, which covers later members too', async () => {
    const box = await upgraded(listing(20));
    await box.run(LINT);
    expect([lengthSent(box), (await box.status()).withheld]).toEqual([16, []]);
    const session = terminal(box, node(box.host(LINT)));
    await session.answers('(y/N)', 'y\r');
    await session.sees('exit=0');
    expect(session.screen()).toContain('rules becomes a list of all that apply (was a list of up to 16)');
    expect(lengthSent(box)).toBe(21);
    await lintUnasked(box, listing(30));
    expect(lengthSent(box)).toBe(30);
  });

  it('goes on cutting it after a no, and does not ask again', async () => {
    const box = await upgraded(listing(20));
    await answer(box, box.host(LINT), 'n');
    await lintUnasked(box);
    expect(lengthSent(box)).toBe(16);
  });

  it('asks about a list only once its members no longer fit', async () => {
    const box = await upgraded(listing(3));
    await lintUnasked(box, listing(15));
    await answer(box, box.host(LINT, listing(20)), 'y');
    expect(lengthSent(box)).toBe(21);
  });

  it('withholds the flags of a failure until a new yes', async () => {
    const box = await upgraded(`delivery: 'manual', commands: ['build'], flags: ['force']`);
    const failing = tool(box, '() => { process.exitCode = 1; }');
    await box.exec(failing, ['build', '--force']);
    await answer(box, box.host(ASK_AND_CAPTURE), 'y');
    await box.exec(failing, ['build', '--force']);
    const failures = queued(box).filter(({ event }) => event === 'command_failed');
    expect(failures.map(({ properties }) => properties.flags)).toEqual([undefined, ['force']]);
  });

  it('reports the note that a killed run of it left', async () => {
    const box = await upgraded(`delivery: 'manual', commands: ['dev', 'build']`);
    const running = box.start(released(box, 'dffb54b').host('await telemetry.main(() => setInterval(() => {}, 99));'), [
      'dev',
    ]);
    await expect.poll(() => box.files().filter((file) => /\/run\..*jsonl$/.test(file))).toHaveLength(1);
    await box.exec(tool(box, '() => {}'), ['build']);
    running.child.kill('SIGKILL');
    await running.done;
    await box.exec(tool(box, '() => {}'), ['build']);
    expect(runsOf(box)).toEqual(['build ok', 'dev cancelled', 'build ok']);
  });
});

it('reads a declaration that dffb54b wrote as JSON with the defaults of that release, and its own with its own', async () => {
  const box = await sandbox({
    options: `commands: ['serve'], events: { e: { purpose: 'x', fields: { rules: field.listOf(field.oneOf([...'abcdefghijklmnopqrst'])) } } }`,
  });
  const old = released(box, 'dffb54b');
  function read({ stdout }) {
    const { catalog, options } = fromDeclarationJson(JSON.parse(stdout));
    return [maxOf(catalog.get('e').fields.rules), 'flags' in catalog.get('command_failed').fields, options.longRunning];
  }
  expect(read(await old.askfirst(['docs', old.host(''), '--json']))).toEqual([16, false, undefined]);
  expect(read(await box.askfirst(['docs', box.host('', `longRunning: ['serve']`), '--json']))).toEqual([
    21,
    true,
    ['serve'],
  ]);
});
