import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { eventOf, startServe } from '../support/serving.mjs';

const OPTIONS = `commands: ['build'], flags: ['watch'], aliases: { '-w': 'watch' }, retentionDays: 30,
  flagValues: { to: ['web'] }, failures: { flags: true, stack: { root: new URL('.', import.meta.url) } },
  heartbeat: () => ({}), blockedValues: ['northwind'], onDrop() {}, version: '1.4.0+buildhost',
  destination: otlp({ url: 'http://127.0.0.1:1/hiddenpath', headers: { 'x-key': 'hiddenheader' }, joinTrace: true }),
  events: { built: { purpose: 'Time builds', fields: {
    n: field.integer({ min: 0, max: 9 }), at: field.stack({ root: new URL('.', import.meta.url) }),
  } } }`;

async function declared(more = '') {
  const box = await sandbox({ options: OPTIONS });
  const print = async (options) => (await box.askfirst(['docs', box.host('', options), '--json'])).stdout;
  const text = await print(more);
  return { box, print, text, file: box.write('acme.json', text) };
}

it('is versioned, and holds no key, header, path, blocked value or function', async () => {
  const { box, text, print } = await declared();
  expect(JSON.parse(text)).toEqual({
    format: 'askfirst-declaration',
    formatVersion: 1,
    joinTrace: true,
    options: {
      name: 'acme',
      version: '1.4.0',
      retentionDays: 30,
      commands: ['build'],
      flags: ['watch'],
      flagValues: { to: ['web'] },
      failures: { flags: true, stack: {} },
      aliases: { '-w': 'watch' },
      heartbeat: true,
      events: {
        built: { purpose: 'Time builds', fields: { n: { kind: 'integer', min: 0, max: 9 }, at: { kind: 'stack' } } },
      },
    },
  });
  for (const destination of [`posthog({ key: 'phc_hidden', host: '${box.server.url}' })`, `file({ path: 'hidden' })`]) {
    expect(await print(`destination: ${destination}`)).not.toContain('hidden');
  }
});

it('serves a folder of releases, and gives the report that the module gives', async () => {
  const { box, text, print, file } = await declared();
  const folder = path.join(box.root, 'declarations');
  fs.mkdirSync(folder);
  // As PowerShell's `>` saves it.
  fs.writeFileSync(path.join(folder, '1.4.0.json'), `\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  fs.writeFileSync(path.join(folder, '1.3.0.json'), await print(`version: '1.3.0', events: { old: { purpose: 'x' } }`));
  fs.writeFileSync(path.join(folder, 'README.md'), 'Not a declaration');
  const receiver = await startServe(box, [folder], { flags: ['--publish'] });
  const inClosedWeek = (event, properties = {}) => eventOf(event, properties, { daysAgo: 7 });
  await receiver.post([
    inClosedWeek('built', { n: 50, at: ['cli.js:3'], more: 1 }),
    inClosedWeek('old'),
    eventOf('unknown'),
  ]);
  expect(receiver.stored().map(({ event, properties }) => [event, properties])).toEqual([
    ['built', { n: 9, at: ['cli.js:3'] }],
    ['old', {}],
  ]);
  const report = (declaration) =>
    box.askfirst(['report', receiver.folder, '--min-installs=1', '--declaration', declaration]);
  const page = await report(file);
  expect(page).toEqual(await report(box.host('')));
  expect(page.stdout).toContain('Time builds');
  expect(await (await fetch(receiver.url)).text()).toContain('How acme is used');
});

it('is refused, with the reason, if it is malformed, of a later version or no declaration', async () => {
  const { box, text } = await declared();
  const wrong = [
    [text.slice(0, 50), 'it is not a JSON object'],
    ['{ "name": "acme", "version": "1.4.0" }', 'was not written by askfirst docs MODULE --json'],
    [text.replace('"formatVersion": 1', '"formatVersion": 2'), 'has format 2, which needs a later version of askfirst'],
    [text.replace('"max": 9', '"max": -1'), 'event "built", field "n" needs whole numbers'],
    [text.replace(': "stack"', ': "listOf"'), 'field "at": its item must be made by one of the field functions'],
    [text.replace('"flags": [', '"flogs": ['), 'options has no "flogs"'],
  ];
  for (const [json, reason] of wrong) {
    const file = box.write('wrong.json', json);
    for (const command of [
      ['report', '-'],
      ['serve', '--data', 'events', '--port', '0'],
    ]) {
      const { code, stderr } = await box.askfirst([...command, '--declaration', file]);
      expect([code, stderr.startsWith(`${file} cannot be used: `)], stderr).toEqual([1, true]);
      expect(stderr).toContain(reason);
    }
  }
  expect(fs.readdirSync(box.cwd)).toEqual([]);
});

it('is refused if it is of another tool', async () => {
  const { box, print, file } = await declared();
  const other = box.write('other.json', await print(`name: 'other'`));
  await expect(startServe(box, [file, other])).rejects.toThrow('these are several: acme, other');
  const receiver = await startServe(box, [file]);
  await receiver.kill('SIGTERM');
  await expect(startServe(box, [other])).rejects.toThrow('has the events of acme');
  expect(await box.askfirst(['report', receiver.folder, '--declaration', other])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/declares other, but .* has the events of acme/),
  });
});
