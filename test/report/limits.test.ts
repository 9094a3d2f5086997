// Files that are too large, too deep or damaged. Each is read under a cap on memory that is far below its size.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { exactly, linesOf, reported, sent, times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';

const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=64' } };
const EVENT = linesOf([sent('built')]);
const HEADER = 'event,properties\n';
const ROW = 'built,{}\n';
const MANY = 70e6;

async function outcomeOf(content, command = ['report', '--json', '--min-installs=1']) {
  const box = await sandbox();
  const { code, stdout, stderr } = await box.askfirst([...command, box.write('export', content)], CAPPED);
  return { code, stdout, stderr: stderr.replaceAll(`${box.root}/`, '') };
}

it.each([
  ['a line of brackets', () => '['.repeat(MANY), 'nested deeper than 64 levels'],
  ['a long string', () => `{"a":"${'x'.repeat(MANY)}"}`, 'longer than 1 MiB'],
  ['a long list in an event', () => `{"event":"a","data":[${'1,'.repeat(MANY / 2)}1]}`, 'longer than 1 MiB'],
  ['a long line of text', () => 'x'.repeat(MANY), 'longer than 1 MiB'],
])('names %s, and reads on', async (_, line, fault) => {
  const { stdout, stderr } = await outcomeOf(`${line()}\n${EVENT}`);
  expect([stderr, JSON.parse(stdout).input.events]).toEqual([`export:1: skipped: ${fault}\n`, 1]);
  const scanned = await outcomeOf(`${line()}\n"kim@example.com"`, ['scan']);
  expect(scanned.stdout).toMatch(new RegExp(`^.*export:1: unscannable.*${fault}.*\n.*export:2: email.*\n$`));
});

it('names a quote that is never closed, and reads the rows after it', async () => {
  const long = await outcomeOf(`${HEADER}built,"${'x'.repeat(MANY)}\n${ROW}`);
  expect([long.stderr, JSON.parse(long.stdout).input.events]).toEqual([
    expect.stringMatching(/^export:2: skipped: longer/),
    1,
  ]);
  const rows = await outcomeOf(`${HEADER}built,"{\n${`built,${' '.repeat(999)}{}\n`.repeat(3000)}`);
  expect(JSON.parse(rows.stdout).input).toMatchObject({ events: 3000, skipped: 1 });
});

it('leaves out a column with an index or a name that no event has, and refuses too many columns', async () => {
  const header = `event,properties.flags.1023,properties.flags.2,properties.flags.9999,properties.${'a.'.repeat(1e5)}`;
  const { stdout, stderr } = await outcomeOf(`${header}\n${'built,watch,json,other,x\n'.repeat(2000)}`);
  expect(stderr).toMatch(/are left out: "properties.flags.9999", "properties.a.a/);
  expect(JSON.parse(stdout).events.built.fields).toEqual({ flags: { json: exactly(2000), watch: exactly(2000) } });
  const wide = (count) => outcomeOf(`event,${times(count - 1, (at) => `properties.f${at}`)}\nbuilt,1`);
  expect((await wide(20_000)).code).toBe(0);
  expect((await wide(20_001)).stderr).toContain('export is skipped: its table has over 20,000 columns');
});

const PACKED = zlib.gzipSync(linesOf(times(100, () => sent('built'))));

it.each([
  ['cut short', PACKED.subarray(0, -100)],
  ['damaged', Buffer.concat([PACKED.subarray(0, -8), Buffer.alloc(8)])],
  ['over 500 times its size', Buffer.concat(Array(1000).fill(zlib.gzipSync(Buffer.alloc(1e7, ' '))))],
])('names a gzip file that is %s, and gives no figures', async (fault, content) => {
  for (const command of ['report', 'scan']) {
    const { code, stdout, stderr } = await outcomeOf(content, [command]);
    expect([code, stderr]).toEqual([5, expect.stringMatching(new RegExp(`^export:? cannot be read .*${fault}`))]);
    expect(stdout).not.toContain('<');
  }
});

it('takes the newest of a folder of declarations, if they are of one tool', async () => {
  const box = await sandbox();
  const folder = path.join(box.root, 'declarations');
  fs.mkdirSync(folder);
  async function declare(name, version, event) {
    const host = box.host('', `name: '${name}', version: '${version}', events: { ${event}: { purpose: 'Test' } }`);
    fs.writeFileSync(path.join(folder, `${version}.json`), (await box.askfirst(['docs', host, '--json'])).stdout);
  }
  const report = (declaration) =>
    reported(box, [sent('built'), sent('served')], '--min-installs=1', '--declaration', declaration);
  await declare('acme', '1.9.0', 'served');
  await declare('acme', '1.10.0', 'built');
  expect(await report(folder)).toEqual(await report(path.join(folder, '1.10.0.json')));
  await declare('other', '1.0.0', 'built');
  await expect(report(folder)).rejects.toThrow('declares several tools: other, acme');
});
