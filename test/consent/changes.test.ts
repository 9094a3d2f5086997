import fs from 'node:fs';
import { expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const version = (max, purpose = 'Time builds', more = '') => `delivery: 'manual', ${more}
  events: { built: { purpose: '${purpose}', fields: { n: field.integer({ min: 0, max: ${max} }), ok: field.boolean() } } }`;
const BODY = `console.log(await telemetry.ensureConsent(), telemetry.capture('built', { n: 500, ok: true }).outcome);
  await telemetry.flush({ timeoutMs: 20000 });`;
const WHO = `collectedBy: { name: 'Acme', contact: 'example.com/privacy' }, retentionDays: 30,`;
const flat = (session) => session.screen().replace(/\s+/g, ' ');
const run = (box, options) => terminal(box, node(box.host(BODY, options)));

it('withholds a wider field, says what changed, and sends it after a yes', async () => {
  const box = await agreed({ options: version(9) });
  box.options = version(999);
  expect(await box.run(BODY)).toBe('skipped queued');
  expect(await box.status()).toMatchObject({ withheld: ['built.n'] });
  const session = run(box);
  await session.answers('Send these too?', 'y\r');
  await session.sees('accepted queued');
  await session.done;
  expect(flat(session)).toContain('n becomes a whole number from 0 to 999 (was a whole number from 0 to 9)');
  expect(box.server.accepted.map(({ properties }) => [properties.n, properties.ok])).toEqual([
    [undefined, true],
    [500, true],
  ]);
});

it('remembers a no to a wider field, and asks again only for one that is wider still', async () => {
  const box = await agreed({ options: version(9) });
  const session = run(box, version(999));
  await session.answers('Send these too?', 'n\r');
  await session.done;
  for (const max of [999, 99, 9]) await run(box, version(max)).done;
  expect(box.server.accepted.map(({ properties }) => properties.n)).toEqual([undefined, undefined, undefined, 9]);
  await run(box, version(9999)).sees('Send these too?');
});

it('withholds an event with another purpose, and lets two versions take turns once each has its yes', async () => {
  const box = await agreed({ options: version(9) });
  const next = version(9, 'Sell advertising');
  expect(await box.run(BODY, { options: next })).toBe('skipped inactive');
  const session = run(box, next);
  await session.answers('Send these too?', 'y\r');
  await session.done;
  expect(flat(session)).toContain('New purpose: "Sell advertising" (was "Time builds")');
  for (const options of [version(9), next]) await run(box, options).sees('skipped queued');
});

it.each([
  [WHO.replace("'Acme'", "'Northwind'"), 'They would go to Northwind, in place of Acme.'],
  [WHO.replace('30', '365'), 'They would be kept for 365 days, in place of 30 days.'],
])('sends nothing, not even what waits, after a change to %s', async (who, sentence) => {
  const box = await agreed({ options: version(9, undefined, WHO) });
  await box.run(`telemetry.capture('built');`);
  box.options = version(9, undefined, who);
  expect([await box.run(BODY), box.server.connections]).toEqual(['skipped inactive', 0]);
  expect((await box.status()).withheld).toEqual(['built', 'first_run']);
  const session = run(box);
  await session.answers('Keep sending?', 'y\r');
  await session.sees('accepted queued');
  expect(flat(session)).toContain(sentence);
});

it('keeps the agreed life of the ID until a longer one has its yes', async () => {
  const box = await agreed({ options: `delivery: 'manual', identity: { rotateDays: 2 }` });
  box.options = `delivery: 'manual'`;
  for (const days of [0, 1, 3]) await box.run(CAPTURE + FLUSH, box.later(days * 864e5));
  expect(new Set(box.server.accepted.map((event) => event.distinct_id)).size).toBe(2);
  expect((await box.status()).withheld).toEqual(['install_id']);
});

it('says who collects and for how long, in a prompt that fits 80 by 24, in status and on the page', async () => {
  const box = await sandbox({ options: `${WHO} commands: ['build'], policyUrl: 'https://example.com/policy'` });
  const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
  await session.sees(QUESTION);
  expect(session.screen()).toMatch(/^(.{0,80}\n){10,23}.*$/);
  const { stdout: page, stderr } = await box.askfirst(['docs', box.host('')]);
  for (const text of [session.screen(), (await box.telemetry(['status'])).stdout, page]) {
    expect(text).toMatch(/Collected by +Acme \(example.com\/privacy\).*Kept for +30 days/s);
  }
  expect([stderr, await box.status()]).toMatchObject(['', { collectedBy: { name: 'Acme' }, retentionDays: 30 }]);
  box.options = '';
  expect(await box.askfirst(['docs', box.host('')])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/collectedBy.*\n.*retentionDays/),
  });
});

it('fits fifty events on a screen, and names each under ?', async () => {
  const events = `Object.fromEntries(Array.from({ length: 50 }, (_, n) => ['event_' + n, { purpose: 'Learn about part ' + n }]))`;
  const box = await sandbox({ options: `events: ${events}` });
  const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
  await session.sees(QUESTION);
  const shown = session.screen().match(/event_\d+/g).length;
  expect(session.screen()).toContain(`${50 - shown} more events, listed under ?`);
  expect(session.screen()).toMatch(/^(.{0,80}\n){10,23}.*$/);
  await session.answers(QUESTION, '?');
  await session.sees('Exact data');
  expect(new Set(session.screen().match(/Learn about part \d+/g)).size).toBe(50);
});

it('tells the maintainer which changes will ask again', async () => {
  const box = await sandbox({ options: version(9, undefined, WHO) });
  const page = box.write('page.md', (await box.askfirst(['docs', box.host('')])).stdout);
  const check = async (options) => (await box.askfirst(['docs', box.host('', options), '--check', page])).stderr;
  expect(await check(version(9))).toBe('');
  expect(await check(version(5))).toMatch(/out of date.*No change needs a new yes/s);
  expect(await check(`${version(99)}, retentionDays: 60`)).toMatch(
    /asked again about:\n.*60 days.*\n {2}built: n becomes/,
  );
  expect(await check(`destination: otlp({ url: 'http://localhost:1' })`)).toContain('Events go to http://localhost:1');
  expect(fs.readFileSync(page, 'utf8').match(/-->/g)).toHaveLength(2);
});

const SCANNED = `events: { built: { purpose: 'Time builds' }, scanned: { purpose: 'Count scans' } }`;
const SCAN = `console.log(await telemetry.ensureConsent(), ...['built', 'scanned'].map((name) => telemetry.capture(name).outcome));`;

it.each([
  ['', 'retentionDays: 30', 'kept for no stated time, in place of 30 days'],
  ['anonymous: {}', 'anonymous: { epsilon: 1 }', 'a week without noise, in place of one summary a week with noise'],
  ['anonymous: { every: "day" }', 'anonymous: {}', 'one summary a day without noise, in place of one summary a week'],
  ['', `identity: 'none'`, 'Events carry a random ID'],
])('takes a yes under "%s" and one to more under "%s" for no yes to both', async (loose, strict, sentence) => {
  const box = await agreed({ options: `delivery: 'manual', events: { built: { purpose: 'Time builds' } }, ${loose}` });
  const second = terminal(box, node(box.host(SCAN, `${SCANNED}, ${strict}`)));
  await second.answers('Send these too?', 'y\r');
  await second.sees('accepted queued queued');
  box.options += `${loose && ','} ${SCANNED}`;
  expect([await box.run(SCAN), (await box.status()).withheld]).toEqual(['skipped queued inactive', ['scanned']]);
  const third = terminal(box, node(box.host(SCAN)));
  await third.answers('Send these too?', 'y\r');
  await third.sees('accepted queued queued');
  expect(flat(third)).toContain(sentence);
  expect(JSON.parse(fs.readFileSync(box.record, 'utf8')).answers.yeses).toHaveLength(1);
});

it('agrees to nothing that was refused earlier, and so is not on the screen', async () => {
  const box = await agreed({ options: version(9) });
  const refusing = run(box, version(999));
  await refusing.answers('Send these too?', 'n\r');
  await refusing.done;
  box.options = version(999).replace('ok:', 'fresh: field.boolean(), ok:');
  const session = run(box);
  await session.answers('Send these too?', 'y\r');
  await session.sees('accepted');
  expect([flat(session).includes('becomes'), (await box.status()).withheld]).toEqual([false, ['built.n']]);
  await run(box).sees('skipped queued');
});

it('says what the scanner lets through, in each prompt, in preview and in status', async () => {
  const noting = (note) => `events: { built: { purpose: 'Time builds', fields: { note: ${note} } } }`;
  const allowing = noting(`field.listOf(field.text({ allow: ['relative_path', 'hostname'] }))`);
  const fresh = await sandbox({ options: allowing });
  const upgraded = await agreed({ options: noting('field.boolean()') });
  const sentence = /built\.note.* may hold relative paths and host names\./;
  for (const box of [fresh, upgraded]) {
    box.options = allowing;
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
    await session.answers('(y/N)', 'y\r');
    await session.done;
    expect(flat(session)).toMatch(sentence);
    expect(flat(session)).not.toMatch(/Never.*paths/);
  }
  for (const word of ['status', 'preview', 'on']) {
    expect((await fresh.telemetry([word])).stdout.replace(/\s+/g, ' ')).toMatch(sentence);
    expect((await fresh.json([word])).allowed).toEqual({ 'built.note': ['relative_path', 'hostname'] });
  }
});
