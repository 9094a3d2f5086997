import { expect, it } from 'vitest';
import { sandbox } from '../support/sandbox.js';

const LINES = '{"a":"fine é"}\n\n{"b":["/home/kim"]}\n{"c":"kim@example.com"}\n';
const found = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => line.replace(/^.*?:(\d+): (\w+) at (\S+): .*/, '$1 $2 $3'));
const scan = async (input) => (await sandbox()).askfirst(['scan'], { input });

it.each([
  ['plain', LINES],
  ['with a BOM and CRLF', `\ufeff${LINES.replaceAll('\n', '\r\n')}`],
  ['with CR and no last line end', LINES.trim().replaceAll('\n', '\r')],
  ['as UTF-16LE', Buffer.from(`\ufeff${LINES}`, 'utf16le')],
  ['as UTF-16BE without a mark', Buffer.from(LINES, 'utf16le').swap16()],
])('reports line, rule and place in a file saved %s, and never the text', async (_, content) => {
  const box = await sandbox();
  const result = await box.askfirst(['scan', box.write('events.jsonl', content)]);
  expect([result.code, found(result)]).toEqual([1, ['3 blocked_prefix b[0]', '4 email c']]);
  expect(result.stdout).toMatch(/events\.jsonl:3/);
  expect(result.stdout + result.stderr).not.toContain('kim');
});

it('reads indented JSON, also several documents in a row', async () => {
  const indented = (value) => `${JSON.stringify(value, undefined, 2)}\n`;
  expect(await scan(indented([{ a: '{[' }, { b: [[], {}] }]))).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '1 scanned, 0 not clean\n',
  });
  expect(found(await scan(indented({ a: 1 }) + indented({ b: { c: '192.0.2.1' } })))).toEqual(['4 ip_address b.c']);
});

it.each(['{"torn":', '{"torn":"x', '[1,', 'not json', '}'])(
  'names the malformed line %s and scans the rest',
  async (line) => {
    const result = await scan(`${line}\n{"a":1}\n{"b":"/home/kim"}\n${line}\n`);
    expect([result.code, found(result)]).toEqual([1, ['1 unscannable $', '3 blocked_prefix b', '4 unscannable $']]);
  },
);

it('refuses what is past the limit, by name, and goes on', async () => {
  const result = await scan(`"${'x'.repeat(3e6)}"\n"${'x'.repeat(7e4)}"\n"/home/kim"\n`);
  expect(found(result)).toEqual(['1 unscannable $', '2 unscannable $', '3 blocked_prefix $']);
  expect(result.stdout.match(/64 KiB/g)).toHaveLength(2);
});

it("knows this machine's names unless told not to, prints JSON, and reports a missing file", async () => {
  const box = await sandbox();
  const file = box.write('a.json', '"tquill"');
  expect(JSON.parse((await box.askfirst(['scan', '--json', file])).stdout)).toMatchObject({
    file,
    line: 1,
    rule: 'blocked_value',
    path: '$',
  });
  expect((await box.askfirst(['scan', '--any-machine', file])).code).toBe(0);
  expect(await box.askfirst(['scan', 'missing.json', file])).toMatchObject({
    code: 5,
    stdout: expect.stringContaining('blocked_value'),
  });
});

it('has help for each command, and usage for a wrong one', async () => {
  const box = await sandbox();
  for (const name of ['docs', 'scan', 'listen', 'serve', 'erase']) {
    expect(await box.askfirst([name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Usage: .*\n(.{0,80}\n)+$/),
    });
    expect((await box.askfirst([name, '--wrong'])).code).toBe(2);
  }
  expect([(await box.askfirst(['--help'])).code, (await box.askfirst(['wrong'])).code]).toEqual([0, 2]);
});

it('names a document that is too large to hold, and still scans its items', async () => {
  const items = [...Array(60_000).fill({ note: 'a harmless line' }), { note: 'kim@example.com' }];
  const result = await scan(JSON.stringify(items, undefined, 1));
  expect(found(result)).toEqual(['1 unscannable $', '180002 email note']);
  expect(result.stdout).toContain('64 KiB');
});

it('prints a violation while its input is still open', async () => {
  const box = await sandbox();
  const running = box.start('../../node_modules/askfirst/dist/cli.js', ['scan']);
  running.child.stdin.write('{"a":"kim@example.com"}\n');
  await expect.poll(() => running.stdout).toContain('stdin:1: email');
});
