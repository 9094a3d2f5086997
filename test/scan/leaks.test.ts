import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';
import { madeUp } from '../support/secrets.js';

const NOTE = `const { outcome, violation } = telemetry.capture('built', { note: args[0] }); console.log(outcome, violation?.rule);`;
const MANUAL = { options: `delivery: 'manual'` };

it('rejects an error message or stack in a text field, and repeats it nowhere', async () => {
  const box = await agreed({ options: `delivery: 'manual', onDrop: (drop) => console.log(JSON.stringify(drop))` });
  const body = `for (const note of [new Error('x').stack, "ENOENT: open '/opt/northwind/a'"]) console.log(telemetry.capture('built', { note }));`;
  const output = await box.run(body + FLUSH);
  const debug = await box.exec(box.host(body), [], { env: { ACME_TELEMETRY_DEBUG: '1' } });
  expect(output.match(/outcome: 'rejected'/g)).toHaveLength(2);
  expect(debug.stderr).toContain('built rejected: path at properties.note');
  expect(output + debug.stderr + box.snapshot().map(([, text]) => text)).not.toMatch(/northwind|host-\d/);
  expect((await box.status()).rejected).toBe(2);
  expect(box.server.connections).toBe(0);
});

it('knows the real home folder and the secrets in the real environment', async () => {
  const events = `{ built: { purpose: 'x', fields: { note: field.text({ allow: ['identifier'] }) } } }`;
  const box = await agreed({ options: `delivery: 'manual', events: ${events}` });
  const secret = madeUp([], 12);
  expect(await box.run(NOTE, { args: ['by TQuill'] })).toBe('rejected blocked_value');
  expect(await box.run(NOTE, { args: [secret], env: { DEPLOY_PASSWORD: secret } })).toBe('rejected blocked_value');
  expect(await box.run(NOTE, { args: [secret] })).toBe('queued undefined');
});

it.each(['C:/Users/李明', '\\\\files01\\profiles\\kim'])('rejects the home folder %s', async (home) => {
  const box = await agreed(MANUAL);
  expect(await box.run(NOTE, { args: [home], env: { HOME: home, ACME_TELEMETRY_DIR: box.state } })).toMatch(
    /^rejected blocked_/,
  );
});

it.each(['dev', 'al', 'web', 'linux'])('lets ordinary events of a user called %s arrive', async (user) => {
  const box = await agreed(MANUAL);
  const rename = `(await import('node:os')).default.hostname = () => 'server';`;
  const env = { USER: user, HOME: path.join(box.root, user), ACME_TELEMETRY_DIR: box.state };
  await box.run(`${rename} telemetry.capture('built', { target: 'web', note: 'local dev server install' }); ${FLUSH}`, {
    env,
  });
  expect(box.server.accepted).toHaveLength(1);
});

it('lets no edit of the queue out, and still sends the other lines', async () => {
  const box = await agreed(MANUAL);
  await box.run(CAPTURE.repeat(4));
  const queue = path.join(box.data, 'queue.jsonl');
  const edits = ['"Kim Lee"', '"/home/kim"', '"web","extra":1'];
  fs.writeFileSync(
    queue,
    fs.readFileSync(queue, 'utf8').replace(/"web"/g, (same) => edits.shift() ?? same),
  );
  expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
  expect(await box.status()).toMatchObject({ damaged: 3, lost: 3 });
});

it('scans again before sending, so even a line with a right checksum cannot carry a leak', async () => {
  const { lineKey, toLine } = await import('../../src/store/line.js');
  const box = await agreed(MANUAL);
  const { seal } = JSON.parse(fs.readFileSync(path.join(box.data, 'identity.json'), 'utf8'));
  const event = {
    event: 'built',
    uuid: 'u',
    timestamp: new Date().toISOString(),
    distinct_id: 'd',
    properties: { note: '/home/kim' },
  };
  fs.writeFileSync(path.join(box.data, 'queue.jsonl'), toLine(lineKey(seal, box.server.url), event));
  expect(await box.run(FLUSH)).toBe('{"sent":0,"pending":0}');
  expect((await box.status()).rejected).toBe(1);
});

it('is strict in a text field, but for an allowed rule and for what the user types, and alone only on request', async () => {
  const leak = 'getaddrinfo ENOTFOUND db.northwind-traders.internal';
  const box = await agreed({ options: `delivery: 'manual', feedback: true` });
  expect(await box.run(NOTE, { args: [leak] })).toBe('rejected hostname');
  expect(await box.run(NOTE, { args: ['3f2504e0-4f89-41d3-9a0c-0305e82c3301'] })).toBe('rejected identifier');
  expect((await box.telemetry(['feedback', leak])).code).toBe(0);
  const scan = async (...flags) => (await box.askfirst(['scan', ...flags], { input: JSON.stringify([leak]) })).code;
  expect([await scan(), await scan('--strict')]).toEqual([0, 1]);

  box.options += `, events: { built: { purpose: 'x', fields: { note: field.text({ allow: ['hostname'] }) } } }`;
  await box.agree();
  expect(await box.run(NOTE + FLUSH, { args: [leak] })).toBe('queued undefined\n{"sent":1,"pending":0}');
  expect(await box.run(NOTE, { args: [`${leak} in clients/northwind/a.xlsx`] })).toBe('rejected relative_path');
  expect((await box.askfirst(['docs', box.host('')])).stdout).toContain('not scanned for `hostname`');
});

it("sends a stack as places in the host's own files, and none of its message", async () => {
  const events = `{ crashed: { purpose: 'x', fields: { at: field.stack({ root: new URL('.', import.meta.url) }) } } }`;
  const box = await sandbox({ options: `delivery: 'manual', events: ${events}` });
  // The host's folder must not hold the home folder.
  box.env = { ...box.env, HOME: (await sandbox()).home };
  await box.run(`await telemetry.enable(); await telemetry.purge();`);
  await box.run(
    `for (const at of [new Error('/home/kim\\n    at x (/a.js:1:1)'), 'thrown text']) telemetry.capture('crashed', { at }); ${FLUSH}`,
  );
  const frame = expect.stringMatching(/^host-\d\.mjs:\d+$/);
  expect(box.server.accepted.map(({ properties }) => properties.at)).toEqual([[frame, frame, 'other'], []]);
});

it('sends no frame of a tool in ~/bin, whose root is the home folder', async () => {
  const events = `{ crashed: { purpose: 'x', fields: { at: field.stack({ root: new URL('..', import.meta.url) }) } } }`;
  const box = await agreed({ options: `delivery: 'manual', events: ${events}` });
  const config = path.join(box.home, 'clients/northwind/acme.config.mjs');
  const tool = path.join(box.home, 'bin/acme.mjs');
  for (const file of [config, tool]) fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(config, `throw new Error('broken');`);
  fs.renameSync(
    box.host(`await import('${config}').catch((at) => telemetry.capture('crashed', { at })); ${FLUSH}`),
    tool,
  );
  await box.exec(tool);
  expect(box.server.accepted.map(({ properties }) => properties.at)).toEqual([['other']]);
});
